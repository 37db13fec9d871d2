"""The harness's own error."""


class HarnessError(RuntimeError):
    """The grid cannot go on. What has finished is stored."""
