"""How a check ends without a claim."""


class CertificateError(ValueError):
    """A certificate does not prove what it claims, or cannot be read."""


class CheckUnfinished(CertificateError):
    """A limit on time or size ended the check. That says nothing against the claim."""
