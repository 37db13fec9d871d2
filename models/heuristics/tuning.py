"""The settings in which the problems' searches differ."""

from dataclasses import dataclass

from cparena.models.heuristics.schedule import between

_TRIAL_SHARE = 0.7  # of the search, where it has trials


@dataclass(frozen=True)
class Tuning:
    temperatures: tuple[float, float]  # first and last, in the units of the plan's cost
    most_removed: int  # requests
    longest_string: int  # stops
    most_waiting: int = 10  # requests that were left out and get another try
    skip_rate: float = 0.02
    regret_rate: float = 0.05
    regroup_rate: float = 0.0
    trials: int = 0  # short coolings, from the best of which the last one starts

    def is_trying(self, progress: float) -> bool:
        return self.trials > 0 and progress < _TRIAL_SHARE

    def temperature(self, progress: float) -> float:
        hot, cold = self.temperatures
        if self.is_trying(progress):
            hot, cold, progress = 2 * hot, 2 * cold, progress / _TRIAL_SHARE * self.trials % 1
        elif self.trials:
            hot, progress = 0.4 * hot, (progress - _TRIAL_SHARE) / (1 - _TRIAL_SHARE)
        return between(hot, cold, progress)
