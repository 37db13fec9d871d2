"""The settings in which the problems' searches differ."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    temperatures: tuple[float, float]  # first and last, in the units of the plan's cost
    most_removed: int  # requests
    longest_string: int  # stops
    most_waiting: int = 10  # requests that were left out and get another try
    skip_rate: float = 0.02
    regret_rate: float = 0.05
    regroup_rate: float = 0.0
