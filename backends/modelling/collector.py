"""Keeps the garbage collector from rescanning a growing model, and foresees its work."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_SECONDS_AN_OBJECT = 2.5e-7  # to scan it once, and to free it
_MANY = 50_000  # objects
_UNNOTICED = 0.2  # seconds

_counts_at_pauses: list[int] = []


def tidying_seconds() -> float:
    """Roughly what the objects made during this pause will cost later, past what nobody notices."""
    made = sum(gc.get_count()[0] - count for count in _counts_at_pauses[-1:])
    return max(made * _SECONDS_AN_OBJECT - _UNNOTICED, 0)


@contextmanager
def collector_paused() -> Iterator[None]:
    """Build a large model inside it, and Python's garbage collector will not keep rescanning it."""
    collecting = gc.isenabled()
    gc.disable()
    _counts_at_pauses.append(gc.get_count()[0])
    try:
        yield
    finally:
        made = gc.get_count()[0] - _counts_at_pauses.pop()
        if collecting and made > _MANY and not gc.get_freeze_count():
            gc.freeze()  # these two move it all to the oldest generation, with no scan
            gc.unfreeze()
        if collecting:
            gc.enable()
