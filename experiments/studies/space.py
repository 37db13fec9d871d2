"""The settings that tuning may try, and which of them to try next."""

from __future__ import annotations

import itertools
import math
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from numbers import Real
from statistics import mean
from typing import Any

from cparena.backends import NotInstalled, OptionError, unknown_name
from cparena.experiments.studies.setups import as_config

try:
    import optuna
    from optuna import distributions
except ModuleNotFoundError:
    raise NotInstalled('tuning needs Optuna. Run: pip install "optuna>=4"') from None

Setting = dict[str, Any]

_AT_RANDOM = 8  # trials, before any is guided by the others
_MOST_ASKED = 20  # times for one trial, until Optuna names a setting that is new
_ALL_NEIGHBOURS = 12  # an option with more values changes to near ones only
_DIGITS = 4  # significant, of a real number, so that a label stays short
_BOUNDS = ("low", "high", "log")


@dataclass(frozen=True)
class _Listed:
    values: Sequence[Any]

    @property
    def is_ordered(self) -> bool:
        if isinstance(self.values, range):
            return True
        are_numbers = all(type(own) in (int, float) for own in self.values)
        return are_numbers and sorted(self.values) == self.values

    @property
    def distribution(self) -> Any:
        if self.is_ordered:
            return distributions.IntDistribution(0, len(self.values) - 1)
        return distributions.CategoricalDistribution(range(len(self.values)))

    def value(self, point: int) -> Any:
        return self.values[point]

    def point(self, value: Any) -> int | None:
        is_known = isinstance(self.values, list) or type(value) is int
        return self.values.index(value) if is_known and value in self.values else None

    def near(self, value: Any) -> Sequence[Any]:
        if not self.is_ordered:
            return self.values
        place, reach = self.values.index(value), _ALL_NEIGHBOURS
        reach = reach if len(self.values) <= reach else 1
        near = self.values[max(place - reach, 0) : place + reach + 1]
        return sorted(near, key=lambda own: abs(own - value))


@dataclass(frozen=True)
class _Interval:
    distribution: Any
    values: None = None

    def value(self, point: float) -> float:
        short = point if type(point) is int else float(f"{point:.{_DIGITS}g}")
        return point if self.point(short) is None else short

    def point(self, value: Any) -> Any:
        own = self.distribution
        return value if type(value) is type(own.low) and own.low <= value <= own.high else None

    def near(self, value: Any) -> Sequence[Any]:
        return ()


def _dimension(name: str, given: Any) -> _Listed | _Interval:
    if isinstance(given, tuple) and len(given) == 2 and any(type(own) is float for own in given):
        given = dict(zip(_BOUNDS, given, strict=False))
    if isinstance(given, Mapping):
        return _interval(name, as_config(given))
    values = given if isinstance(given, range) else as_config(given)
    if not isinstance(values, list | range) or not values:
        raise OptionError(
            f"space: {name} needs a list, a range, or `low` and `high`: not {given!r}"
        )
    if isinstance(values, list):
        values = [own for k, own in enumerate(values) if own not in values[:k]]
    return _Listed(values)


def _interval(name: str, given: Mapping[str, Any]) -> _Listed | _Interval:
    for key in given.keys() - _BOUNDS:
        raise OptionError(f"space: {name}: {unknown_name('key', key, _BOUNDS)}")
    low, high, log = given.get("low"), given.get("high"), bool(given.get("log"))
    are_numbers = all(isinstance(own, Real) and math.isfinite(own) for own in (low, high))
    if not are_numbers or not (0 if log else -math.inf) < given["low"] < given["high"]:
        raise OptionError(f"space: {name} needs numbers `low` < `high`, above 0 for `log`")
    if type(low) is not int or type(high) is not int:
        return _Interval(distributions.FloatDistribution(given["low"], given["high"], log))
    if log:
        return _Interval(distributions.IntDistribution(low, high, log))
    return _Listed(range(low, high + 1))


class Space:
    def __init__(self, given: Mapping[str, Any]) -> None:
        self.options = {name: _dimension(name, own) for name, own in given.items()}

    def __contains__(self, setting: Setting) -> bool:
        return setting.keys() == self.options.keys() and None not in self._points(setting).values()

    def _points(self, setting: Setting) -> dict[str, Any]:
        return {name: own.point(setting[name]) for name, own in self.options.items()}

    def samples(self) -> list[Setting]:
        """With each listed value and both ends of each range, to find a slip before any run."""
        ends = {
            name: own.values
            if isinstance(own.values, list)
            else [own.value(own.distribution.low), own.value(own.distribution.high)]
            for name, own in self.options.items()
        }
        count = max(map(len, ends.values()))
        return [{name: own[k % len(own)] for name, own in ends.items()} for k in range(count)]

    def propose(self, tried: list[Setting], costs: list[float], seed: int) -> Setting | None:
        """A setting that is new, or None if there is none. It follows from the arguments alone.

        Optuna's tree-structured Parzen estimator finds a good region, but seldom its very best
        point. So most later trials change one option of the best setting.
        """
        if not tried:
            return self.samples()[0]  # which is the default of an option that has no other
        is_local = len(tried) >= _AT_RANDOM and len(tried) % 3 != 0
        sources = [self._neighbours(tried, costs), self._sampled(tried, costs, seed)]
        found = itertools.chain(*sources[:: 1 if is_local else -1], self._all())
        with _quietly():
            return next((own for own in found if own not in tried), None)

    def _sampled(self, tried: list[Setting], costs: list[float], seed: int) -> Iterator[Setting]:
        shapes = {name: own.distribution for name, own in self.options.items()}
        sampler = optuna.samplers.TPESampler(
            seed=seed + len(tried), n_startup_trials=_AT_RANDOM, multivariate=True
        )
        study = optuna.create_study(sampler=sampler)
        study.add_trials(
            optuna.trial.create_trial(params=self._points(own), distributions=shapes, value=cost)
            for own, cost in zip(tried, costs, strict=True)
        )
        for _ in range(_MOST_ASKED):
            points = study.ask(shapes).params
            yield {name: own.value(points[name]) for name, own in self.options.items()}

    def _neighbours(self, tried: list[Setting], costs: list[float]) -> Iterator[Setting]:
        """The values that have done best in any trial go first, and before them the untried."""

        def promise(change: tuple[str, Any]) -> float:
            own = [cost for x, cost in zip(tried, costs, strict=True) if x[change[0]] == change[1]]
            return mean(own) if own else -math.inf

        best = tried[costs.index(min(costs))]
        changes = [(k, value) for k, own in self.options.items() for value in own.near(best[k])]
        yield from (best | {name: value} for name, value in sorted(changes, key=promise))

    def _all(self) -> Iterator[Setting]:
        lists = [(own.values or ())[:1000] for own in self.options.values()]
        for values in itertools.product(*lists):
            yield dict(zip(self.options, values, strict=True))


@contextmanager
def _quietly() -> Iterator[None]:
    verbosity = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", optuna.exceptions.ExperimentalWarning)
            yield
    finally:
        optuna.logging.set_verbosity(verbosity)
