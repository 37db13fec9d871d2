"""Runs that got much less of a processor than they wanted, so that their times are too long."""

from typing import Any

LEAST_SHARE = 0.75  # of one core, over the time in which the run was not asleep
_LEAST_LOSS = 0.25  # seconds; less can be the error of the measurement


def lost_seconds(seconds: Any, cpu_seconds: Any, idle_seconds: Any) -> Any:
    """Of numbers, or of whole columns."""
    return seconds - idle_seconds - cpu_seconds


def is_starved(seconds: Any, cpu_seconds: Any, idle_seconds: Any) -> Any:
    lost = lost_seconds(seconds, cpu_seconds, idle_seconds)
    return (lost > _LEAST_LOSS) & (lost > (1 - LEAST_SHARE) * seconds)
