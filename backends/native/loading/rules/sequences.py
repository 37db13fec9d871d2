"""The rule for constraints on a sequence."""

from __future__ import annotations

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
from cparena.backends.modelling.sequence_link import SequenceLink
from cparena.backends.native.loading.builder import Builder, Rule
from cparena.backends.native.propagators.sequence.cumulative import LoadProfile
from cparena.backends.native.propagators.sequence.distance import Length
from cparena.backends.native.propagators.sequence.order import AtEnd, Ordered
from cparena.backends.native.propagators.sequence.transition_times import TimeWindows

KINDS = (SequenceLink, First, Last, Before, Cumulative, TotalDistance, TransitionTimes)


class SequenceRule(Rule[OnSequence | SequenceLink]):
    def post(self, builder: Builder, constraint: OnSequence | SequenceLink) -> None:
        route = builder.route(constraint.sequence)
        domain, post = route.domain, builder.engine.post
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
                shortest = constraint.distances.flat([0] * domain.ends, builder.check_deadline)
                post(Length(domain, builder.handles[constraint.length], direct, shortest))
                route.use_costs(direct)
                route.length = builder.handles[constraint.length]
            case TransitionTimes():
                own = builder.distinct(constraint.scope[len(constraint.sequence.variables) :])
                starts, rest = own[: domain.ends], iter(own[domain.ends :])
                durations = [
                    next(rest) if isinstance(d, IntVar) else builder.constant(d)
                    for d in constraint.durations
                ]
                direct = constraint.times.flat()
                shortest = constraint.times.flat(constraint.shortest, builder.check_deadline)
                options = constraint.depth, constraint.threshold, constraint.cache
                post(TimeWindows(domain, starts, durations, direct, shortest, options))
                route.use_times(direct, starts, durations)
