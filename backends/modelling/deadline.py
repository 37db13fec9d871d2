"""One wall clock for building, lowering and solving."""

import math
from contextlib import AbstractContextManager, nullcontext
from time import monotonic

from cparena.backends.modelling.collector import tidying_seconds
from cparena.backends.modelling.errors import OptionError, TimeUp
from cparena.backends.modelling.watchdog import Watchdog


class Deadline:
    """A time limit in seconds that starts now. None means no limit."""

    def __init__(self, seconds: float | None = None) -> None:
        self.restart(seconds)

    def restart(self, seconds: float | None) -> None:
        """Make it a new limit, for all that hold it."""
        if seconds is not None and not seconds >= 0:
            raise OptionError(f"the time limit must be 0 or more seconds, not {seconds}")
        self.start = monotonic()
        self.end = math.inf if seconds is None else self.start + seconds

    @property
    def elapsed(self) -> float:
        """Seconds since it started."""
        return monotonic() - self.start

    @property
    def remaining(self) -> float:
        """Seconds left: infinite without a limit, and never negative."""
        return max(0.0, self.end - monotonic())

    def passed(self, grace: float = 0.0) -> bool:
        """Whether the limit is over, by at least `grace` seconds."""
        return monotonic() >= self.end + grace

    def check(self) -> None:
        """Raise `TimeUp` if the limit is over."""
        if monotonic() >= self.end:
            raise TimeUp

    def allow_for_tidying(self) -> None:
        """End sooner by the time that it will take to free what was just built."""
        self.end -= tidying_seconds()

    def enforced(self) -> AbstractContextManager[None]:
        """Raise `TimeUp` even in Python code that never calls `check`. Its work must be dropped."""
        return Watchdog(self.end) if math.isfinite(self.end) else nullcontext()
