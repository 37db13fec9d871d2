"""Rules for permutations, and for constraints that count values."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Mapping, Sequence

from cparena.backends.constraints import (
    AllDifferent,
    Cardinality,
    Inverse,
    SubCircuit,
    Tour,
)
from cparena.backends.constraints.sliding.sums import FlagSequence
from cparena.backends.modelling.expressions import IntVar, total
from cparena.backends.modelling.integers import as_domain
from cparena.backends.native.kernel.facts import EQUAL
from cparena.backends.native.loading.builder import (
    MOST_PAIRS,
    Builder,
    LearningBuilder,
    Rule,
    is_wide,
    refuse_bytes,
)
from cparena.backends.native.propagators.among_seq import RunningTotals
from cparena.backends.native.propagators.cardinality import FlowCardinality, Occurrences
from cparena.backends.native.propagators.linear import LinearRange
from cparena.backends.native.propagators.permutations import Cycle, InverseChannel


class AllDifferentRule(Rule[AllDifferent]):
    def accepts(self, constraint: AllDifferent) -> bool:
        return not any(map(is_wide, constraint.xs))

    def post(self, builder: Builder, constraint: AllDifferent) -> None:
        handles, values = builder.distinct(constraint.xs), _union(constraint.xs)
        _post_flow(builder, handles, values, dict.fromkeys(values, (0, 1)), {})

    def post_for_learning(self, builder: LearningBuilder, constraint: AllDifferent) -> None:
        handles, values = builder.distinct(constraint.xs), _union(constraint.xs)
        flow = _post_flow(builder, handles, values, dict.fromkeys(values, (0, 1)), {})
        if len(handles) ** 2 <= 10 * MOST_PAIRS:
            flow.is_redundant = True
            for x in handles:
                builder.not_equal_of(x).add_others(handles)
        if len(handles) == len(values) and len(handles) ** 2 <= MOST_PAIRS:  # each value is taken
            for value in values:
                builder.add_clause([builder.literal(x, EQUAL, value) for x in handles])


class CycleRule(Rule[Tour | SubCircuit]):
    def accepts(self, cycle: Tour | SubCircuit) -> bool:
        return not any(map(is_wide, cycle.scope))

    def post(self, builder: Builder, cycle: Tour | SubCircuit) -> None:
        builder.engine.post(Cycle(builder.store, builder.distinct(cycle.scope), cycle.may_skip))
        builder.post(AllDifferent(cycle.scope))


class InverseRule(Rule[Inverse]):
    def accepts(self, inverse: Inverse) -> bool:
        return not any(map(is_wide, inverse.scope))

    def post(self, builder: Builder, inverse: Inverse) -> None:
        handles, size = builder.distinct(inverse.scope), len(inverse.f)
        builder.engine.post(InverseChannel(builder.store, handles[:size], handles[size:]))
        builder.post(AllDifferent(inverse.f))

    def post_for_learning(self, builder: LearningBuilder, inverse: Inverse) -> None:
        size, handles = len(inverse.f), builder.handles
        if size * size > MOST_PAIRS:
            self.post(builder, inverse)
            return
        for x in inverse.scope:
            builder.post_part(x >= 0)
            builder.post_part(x < size)
        for (i, x), (j, y) in itertools.product(enumerate(inverse.f), enumerate(inverse.g)):
            there = builder.literal(handles[x], EQUAL, j)
            back = builder.literal(handles[y], EQUAL, i)
            builder.add_clause([there ^ 1, back])
            builder.add_clause([there, back ^ 1])


class CardinalityRule(Rule[Cardinality]):
    def post(self, builder: Builder, constraint: Cardinality) -> None:
        store, post = builder.store, builder.engine.post
        handles = builder.distinct(constraint.scope)
        xs = handles[: len(constraint.xs)]
        counters = dict(zip(constraint.counters, handles[len(xs) :], strict=True))
        wide = any(map(is_wide, constraint.xs))
        values = set() if wide else _union(constraint.xs)
        for v, (low, high) in constraint.ranges.items():
            possible = any(x.can_be(v) for x in constraint.xs) if wide else v in values
            if v in counters:
                post(Occurrences(store, xs if possible else [], v if possible else 0, counters[v]))
            elif not possible:
                if low > 0:
                    builder.fail()
            elif wide:
                post(Occurrences(store, xs, v, store.new_range(low, high)))
        if wide or not xs:
            return
        ranges = {v: bounds for v, bounds in constraint.ranges.items() if v in values}
        counters = {v: counter for v, counter in counters.items() if v in values}
        _post_flow(builder, xs, values, ranges, counters)
        if counters:
            # The counts and what the other values can take add up to the number of variables.
            others = [ranges.get(v, (0, len(xs))) for v in values if v not in counters]
            least = len(xs) - sum(high for _, high in others)
            most = len(xs) - sum(low for low, _ in others)
            post(LinearRange(store, dict.fromkeys(counters.values(), 1), {}, least, most))

    def post_for_learning(self, builder: LearningBuilder, constraint: Cardinality) -> None:
        """Sums of flags, with the flow beside them for what they cannot see."""
        xs, before = constraint.xs, len(builder.engine.propagators)
        self.post(builder, constraint)
        if len(xs) * len(constraint.ranges) > MOST_PAIRS or any(map(is_wide, xs)):
            return
        for propagator in builder.engine.propagators[before:]:
            propagator.is_redundant = isinstance(propagator, FlowCardinality | Occurrences)
        for value, (low, high) in constraint.ranges.items():
            taken = total(builder.flag_for(x, value) for x in xs if x.can_be(value))
            if value in constraint.counters:
                builder.post_count(taken == constraint.counters[value], value, True)
            else:
                builder.post_count(taken >= low, value, False)
                builder.post_count(taken <= high, value, True)


class FlagSequenceRule(Rule[FlagSequence]):
    def post(self, builder: Builder, sums: FlagSequence) -> None:
        xs, least, most = builder.distinct(sums.xs), max(sums.low, 0), min(sums.high, sums.width)
        builder.engine.post(RunningTotals(builder.store, xs, least, most, sums.width))


def _post_flow(
    builder: Builder,
    xs: Sequence[int],
    values: set[int],
    ranges: Mapping[int, tuple[int, int]],
    counters: Mapping[int, int],
) -> FlowCardinality:
    refuse_bytes(2 * len(xs) * len(values), "the value graph")
    universe = builder.store.new_variable(as_domain(values))
    builder.engine.post(flow := FlowCardinality(builder.store, xs, universe, ranges, counters))
    return flow


def _union(xs: Iterable[IntVar]) -> set[int]:
    return set().union(*{x.domain for x in xs})
