"""The reason for an event or a failure, built when it is asked for."""

import heapq

import cython

from cparena.backends.native.kernel.engine import Engine
from cparena.backends.native.kernel.propagator import Propagator

if not cython.compiled:
    from cparena.backends.native.kernel.bits import bits_below, lowest_bit
    from cparena.backends.native.kernel.facts import (
        AT_LEAST,
        AT_MOST,
        BY_BOUNDS,
        BY_CLAUSE,
        BY_HOLES,
        BY_PAIR,
        BY_VALUE,
        CAUSE,
        DECIDED,
        DIFFERENT,
        EQUAL,
        FIRST_PROPAGATOR,
        HINT,
        LEVEL,
        NEED_EVENT,
        NEED_LITERAL,
        NEED_RELATION,
        NEED_SIZE,
        NEED_VALUE,
        OLD,
        RELATIONS,
        STORED,
        VALUE,
        VARIABLE,
    )  # fmt: skip

_MOST_EVENTS = 100_000


class Reasons:
    """A reason lies on the store's stack, from the cell that is given to the top."""

    def __init__(self, engine: Engine) -> None:
        assert engine.clauses is not None
        self.engine = engine
        self.clauses = engine.clauses
        self.store = engine.clauses.store

    def propagator(self, cause: int) -> Propagator:
        return cython.cast(Propagator, self.engine.propagators[cause - FIRST_PROPAGATOR])  # type: ignore[no-any-return]

    def of_event(self, event: int, value: int) -> int:
        """For a bound, `value` may be weaker than the event's own."""
        store = self.store
        start = self.begin(event)
        x = store.events[event + VARIABLE]
        cause = store.events[event + CAUSE]
        relation = store.events[event + RELATIONS] & 3
        claim = store.events[event + RELATIONS] >> 2
        if cause == BY_HOLES:
            self.need_holes(x, relation, store.events[event + OLD], value)
        elif cause == BY_VALUE:
            store.need_value(x, store.events[event + VALUE])
        elif cause == BY_BOUNDS:
            store.need_low(x, value)
            store.need_high(x, value)
        else:
            if claim == EQUAL:
                value = store.events[event + VALUE]
            elif claim != relation:  # the bound moved because its value was removed
                value = store.events[event + OLD]
                store.need(x, relation, value)
            self.need_cause(cause, store.events[event + HINT], x, claim, value)
        return start

    def of_failure(self) -> int:
        """Facts that cannot all hold."""
        store = self.store
        start = self.begin(store.event_top)
        x = store.failed_variable
        relation = store.failed_relation
        value = store.failed_value
        if x:
            if store.cause >= FIRST_PROPAGATOR and relation <= AT_MOST:
                value = store.high[x] + 1 if relation == AT_LEAST else store.low[x] - 1
            store.need(x, relation ^ 1, value - (relation == AT_LEAST) + (relation == AT_MOST))
        self.need_cause(store.cause, store.hint, x, relation, value)
        return start

    def begin(self, moment: int) -> int:
        self.store.add_need(-1, 0, 0, 0)  # ends the last stored reason
        self.store.moment = moment
        return self.store.reason_top

    def drop(self, start: int) -> None:
        self.store.reason_top = start - NEED_SIZE

    def need_cause(self, cause: int, hint: int, x: int, relation: int, value: int) -> None:
        store = self.store
        if cause == BY_PAIR:
            store.need_literal(hint)
        elif cause == BY_CLAUSE:
            self.clauses.need_the_rest(hint)
        elif cause == STORED:
            while store.reasons[hint + NEED_EVENT] >= 0:
                store.add_need(
                    store.reasons[hint + NEED_EVENT],
                    store.reasons[hint + NEED_RELATION],
                    store.reasons[hint + NEED_VALUE],
                    store.reasons[hint + NEED_LITERAL],
                )
                hint += NEED_SIZE
        else:
            self.propagator(cause).explain(x, relation, value, hint)

    def need_holes(self, x: int, relation: int, old: int, value: int) -> None:
        """The old bound, and the values between it and the new one."""
        store = self.store
        store.need(x, relation, old)
        first = store.position(x, old if relation == AT_LEAST else value + 1)
        end = store.position(x, value if relation == AT_LEAST else old)
        end += relation == AT_MOST and store.value_at(x, end) == old
        for k in range(first >> 6, (end + 63) >> 6):
            word = store.root_word(x, k)
            if k == first >> 6:
                word &= ~bits_below(first)
            if k == end >> 6:
                word &= bits_below(end)
            while word:
                store.need_absent(x, store.value_at(x, 64 * k + lowest_bit(word)))
                word &= word - 1

    def levels_behind(self, literal: int) -> set[int]:
        """Those whose decisions make the literal true, or all of them if that is slow to find."""
        store = self.store
        start = self.begin(store.event_top)
        store.need_literal(literal)
        levels: set[int] = set()
        seen: set[int] = set()
        waiting: list[int] = []  # a heap, since the past is quickest to read from the latest back
        if store.witness is not None:
            store.witness.begin()
        while len(seen) < _MOST_EVENTS or store.witness is not None:
            for need in range(start, store.reason_top, NEED_SIZE):
                event = store.reasons[need + NEED_EVENT]
                if event not in seen:
                    seen.add(event)
                    if store.events[event + CAUSE] == DECIDED:
                        levels.add(store.events[event + LEVEL])
                    else:
                        heapq.heappush(waiting, -event)
            self.drop(start)
            if not waiting:
                return levels
            event = -heapq.heappop(waiting)
            store.work += 200
            start = self.of_event(event, store.events[event + VALUE])
            if store.witness is not None:
                store.witness.reason(event, store.events[event + VALUE], start)
        self.drop(start)
        return set(range(1, store.depth + 1))

    def is_cheap(self, event: int) -> bool:
        """Whether its reason is worth building only to shorten a clause."""
        cause = self.store.events[event + CAUSE]
        if cause < FIRST_PROPAGATOR:
            return cause != DECIDED
        return self.propagator(cause).has_cheap_reasons

    def supports(self, event: int, relation: int, value: int) -> bool:
        """For the audit: whether the event makes this fact true of its variable."""
        own = self.store.events[event + RELATIONS] & 3
        reached = self.store.events[event + VALUE]
        if own > AT_MOST:
            return own == relation and reached == value
        if own != relation and relation != DIFFERENT:
            return False
        margin = reached - value if own == AT_LEAST else value - reached
        return margin >= (relation == DIFFERENT)

    def spelled(
        self, event: int, weakest: bool
    ) -> tuple[int, tuple[int, int, int], list[tuple[int, ...]]]:
        """For the audit: the propagator's number or -1, the fact, and its needs with their events.

        The event at the top of the log stands for the failure, whose fact has the variable 0.
        """
        store = self.store
        fact = (0, 0, 0)
        if event == store.event_top:
            cause = store.cause
            hint = store.hint
            start = self.of_failure()
        else:
            cause = store.events[event + CAUSE]
            hint = store.events[event + HINT]
            if cause == DECIDED:
                return -1, fact, [(-1, 0, 0, 0)]
            relation = store.events[event + RELATIONS] & 3
            value = store.events[event + VALUE]
            if weakest and relation <= AT_MOST:
                value = store.events[event + OLD] + (1 if relation == AT_LEAST else -1)
            fact = (store.events[event + VARIABLE], relation, value)
            start = self.of_event(event, value)
        needs: list[tuple[int, ...]] = []
        for need in range(start, store.reason_top, NEED_SIZE):
            own = store.reasons[need + NEED_EVENT]
            relation = store.reasons[need + NEED_RELATION]
            needs.append(
                (own, store.events[own + VARIABLE], relation, store.reasons[need + NEED_VALUE])
            )
        self.drop(start)
        if cause == STORED:
            return store.reasons[hint - NEED_SIZE + NEED_VALUE], fact, needs
        return max(cause - FIRST_PROPAGATOR, -1), fact, needs
