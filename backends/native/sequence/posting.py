"""Which filters stand for each constraint on a sequence."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping

from cparena.backends.constraints import (
    Before,
    Cumulative,
    First,
    Last,
    TotalDistance,
    TransitionTimes,
)
from cparena.backends.constraints.sequencing.base import OnSequence
from cparena.backends.modelling.expressions import IntVar
from cparena.backends.modelling.search import INSERTION_ORDERS, Insertions
from cparena.backends.modelling.sequence_link import SequenceLink
from cparena.backends.modelling.sequences import SequenceVar
from cparena.backends.native.engine import Engine
from cparena.backends.native.sequence.cumulative import LoadProfile
from cparena.backends.native.sequence.distance import Length
from cparena.backends.native.sequence.domain import SequenceDomain
from cparena.backends.native.sequence.filter import Link
from cparena.backends.native.sequence.insertions import InsertionBrancher
from cparena.backends.native.sequence.order import AtEnd, Ordered
from cparena.backends.native.sequence.route import Route
from cparena.backends.native.sequence.transition_times import TimeWindows

KINDS = (SequenceLink, First, Last, Before, Cumulative, TotalDistance, TransitionTimes)


class SequencePoster:
    def __init__(
        self, engine: Engine, handles: Mapping[IntVar, int], check: Callable[[], None]
    ) -> None:
        self.engine = engine
        self.handles = handles
        self.routes: dict[SequenceVar, Route] = {}
        self._check_deadline = check
        self._constants: dict[int, int] = {}

    def post(
        self,
        constraint: OnSequence | SequenceLink,
        distinct: Callable[[Iterable[IntVar]], list[int]],
    ) -> None:
        route = self._route(constraint.sequence)
        domain, post = route.domain, self.engine.post
        match constraint:
            case First():
                post(AtEnd(domain, constraint.element, isinstance(constraint, Last)))
            case Before():
                post(Ordered(domain, constraint.first, constraint.second))
            case Cumulative():
                activities = list(
                    zip(constraint.starts, constraint.ends, constraint.loads, strict=True)
                )
                post(LoadProfile(domain, activities, constraint.capacity, constraint.filtering))
                for start, end, _ in activities:
                    route.pair(start, end)
            case TotalDistance():
                direct = constraint.distances.flat()
                shortest = constraint.distances.flat([0] * domain.ends, self._check_deadline)
                post(Length(domain, self.handles[constraint.length], direct, shortest))
                route.use_costs(direct)
                route.length = self.handles[constraint.length]
            case TransitionTimes():
                own = distinct(constraint.scope[len(constraint.sequence.variables) :])
                starts, rest = own[: domain.ends], iter(own[domain.ends :])
                durations = [
                    next(rest) if isinstance(d, IntVar) else self._constant(d)
                    for d in constraint.durations
                ]
                direct = constraint.times.flat()
                shortest = constraint.times.flat(constraint.shortest, self._check_deadline)
                options = constraint.depth, constraint.threshold, constraint.cache
                post(TimeWindows(domain, starts, durations, direct, shortest, options))
                route.use_times(direct, starts, durations)

    def _constant(self, value: int) -> int:
        if value not in self._constants:
            self._constants[value] = self.engine.store.new_range(value, value)
        return self._constants[value]

    def _route(self, sequence: SequenceVar) -> Route:
        if sequence not in self.routes:
            flags, successors = (
                [self.handles[x] for x in xs] for xs in (sequence.members, sequence.successors)
            )
            domain = SequenceDomain(self.engine.store, flags)
            self.engine.post(link := Link(domain, flags, successors))
            self.routes[sequence] = Route(domain, link)
        return self.routes[sequence]

    def brancher(self, phase: Insertions, seed: int) -> InsertionBrancher:
        routes = [self._route(sequence) for sequence in phase.sequences]
        order, at_random = INSERTION_ORDERS.index(phase.order), phase.select == "random"
        store = self.engine.store
        return InsertionBrancher(
            store, routes, phase.requests, order, at_random, phase.paired, seed
        )
