"""Linear constraints, each under any number of 0/1 conditions."""

from collections.abc import Mapping

import cython

from cparena.backends.native.kernel.events import LINEAR, ON_BOUNDS, ON_FIX, QUICK
from cparena.backends.native.kernel.propagator import Propagator
from cparena.backends.native.kernel.store import Store

if not cython.compiled:
    from cparena.backends.native.kernel.facts import AT_LEAST, AT_MOST, FLAG, ROOT_HIGH, ROOT_LOW

    # What a long sum has set aside: how many terms, and their sum.
    _FIXED_COUNT, _FIXED_SUM, _STATE_SIZE = range(3)


class Conditional(Propagator):
    """A weighted sum of the first variables. The rest are conditions, with their values."""

    def __init__(
        self,
        store: Store,
        terms: Mapping[int, int],
        conditions: Mapping[int, int],
        event: int,
    ) -> None:
        priority = QUICK if len(terms) <= 3 else LINEAR
        super().__init__(store, [*terms, *conditions], event, priority)
        self.weights = self.store.shelve([*terms.values(), *conditions.values()])
        self.term_count = len(terms)
        self.has_cheap_reasons = len(terms) <= 4

    def open_condition(self) -> int:
        """The slot of the one undecided condition; 0 if none, -1 if several, -2 if one is false."""
        found = 0
        for i in range(self.term_count, len(self.xs)):
            if self.store.size[self.xs[i]] > 1:
                found = -1 if found else i
            elif self.store.low[self.xs[i]] != self.weights[i]:
                return -2
        return found

    def need_conditions(self, x: int) -> None:
        for i in range(self.term_count, len(self.xs)):
            if self.xs[i] != x:
                self.past.need_value(self.xs[i], self.weights[i])

    def refute(self, condition: int) -> bool:
        """The sum cannot hold, so its last open condition must be false."""
        if not condition:
            return False
        return self.store.remove(self.xs[condition], self.weights[condition]) and self.entailed()


class LinearRange(Conditional):
    """least <= sum <= most, by bounds. A long sum sets its fixed terms aside."""

    def __init__(
        self,
        store: Store,
        terms: Mapping[int, int],
        conditions: Mapping[int, int],
        least: int,
        most: int,
    ) -> None:
        super().__init__(store, terms, conditions, ON_BOUNDS)
        self.least = least
        self.most = most
        self.may_tighten = False
        self.state = self.store.allocate(_STATE_SIZE)

    def tighten(self, most: int) -> None:
        """Change the upper limit, as branch and bound does. The caller posts it again."""
        self.most = most
        self.may_tighten = True

    def propagate(self) -> bool:
        store = self.store
        condition = 0
        if self.term_count < len(self.xs):
            condition = self.open_condition()
            if condition < 0:
                return condition == -1 or self.entailed()
        first = store.cells[self.state + _FIXED_COUNT]
        fixed_sum = store.cells[self.state + _FIXED_SUM]
        low_sum = 0
        high_sum = 0
        widest = 0
        store.work += self.term_count - first
        sets_aside = self.term_count > 4
        for i in range(first, self.term_count):
            x = self.xs[i]
            weight = self.weights[i]
            one_end = weight * store.low[x]
            other_end = weight * store.high[x]
            if sets_aside and one_end == other_end:
                fixed_sum += one_end
                self.xs[i] = self.xs[first]
                self.weights[i] = self.weights[first]
                self.xs[first] = x
                self.weights[first] = weight
                first += 1
            else:
                low_sum += min(one_end, other_end)
                high_sum += max(one_end, other_end)
                widest = max(widest, max(one_end, other_end) - min(one_end, other_end))
        if first != store.cells[self.state + _FIXED_COUNT]:
            store.write(self.state + _FIXED_COUNT, first)
            store.cells[self.state + _FIXED_SUM] = fixed_sum
        room_up = self.most - fixed_sum - low_sum
        room_down = fixed_sum + high_sum - self.least
        if room_up < 0 or room_down < 0:
            store.hint = room_up >= 0
            return self.refute(condition)
        if high_sum - low_sum <= min(room_up, room_down):
            return self.may_tighten or self.entailed()
        if condition or widest <= min(room_up, room_down):
            return True
        return self.prune(first, self.term_count, room_up, room_down)

    def prune(self, first: int, end: int, room_up: int, room_down: int) -> bool:
        """Each term may rise `room_up` above its least, and fall `room_down` below its most."""
        store = self.store
        exact = True
        for i in range(first, end):
            x = self.xs[i]
            weight = self.weights[i]
            rise = room_up if weight > 0 else room_down
            fall = room_down if weight > 0 else room_up
            step = max(weight, -weight)
            low = store.low[x]
            high = store.high[x]
            if step * (high - low) > rise:
                limit = low + (rise if step == 1 else rise // step)
                store.hint = weight < 0
                if not store.at_most(x, limit):
                    return False
                exact = exact and step * (store.high[x] - low) == rise
            if step * (high - low) > fall:
                limit = high - (fall if step == 1 else fall // step)
                store.hint = weight > 0
                if not store.at_least(x, limit):
                    return False
                exact = exact and step * (high - store.low[x]) == fall
        # In an equation, a bound that rounding or a hole moved further tightens the other side.
        self.again = not exact and self.least == self.most
        return True

    def explain(self, x: int, relation: int, value: int, hint: int) -> None:
        """The hint is 1 for the lower limit. What the sum has to spare weakens the needs."""
        past = self.past
        past.work += 3 * self.term_count
        sign = -1 if hint else 1
        spare = (self.least if hint else -self.most) - 1
        for i in range(self.term_count):
            weight = sign * self.weights[i]
            if self.xs[i] == x:
                spare += weight * (value + 1 if relation == AT_MOST else value - 1)
            elif weight > 0:
                spare += weight * past.low_then(self.xs[i])
            else:
                spare += weight * past.high_then(self.xs[i])
        self.need_conditions(x)
        last = -1  # of the terms that are needed and are no flags
        for i in range(self.term_count - 1, -1, -1):
            y = self.xs[i]
            weight = sign * self.weights[i]
            if y == x or not past.notes[y + (AT_LEAST if weight > 0 else AT_MOST)]:
                continue
            if weight > 0:
                gain = weight * (past.low_then(y) - past.notes[y + ROOT_LOW])
            else:
                gain = weight * (past.high_then(y) - past.notes[y + ROOT_HIGH])
            if gain <= spare:
                spare -= gain
            elif last < 0 and not past.notes[y + FLAG]:
                last = i
            else:
                self.need_term(y, weight, 0)
        if last >= 0:
            self.need_term(self.xs[last], sign * self.weights[last], spare)

    def need_term(self, x: int, weight: int, spare: int) -> None:
        if weight > 0:
            self.past.need_low(x, self.past.low_then(x) - (spare // weight if spare else 0))
        else:
            self.past.need_high(x, self.past.high_then(x) + (spare // -weight if spare else 0))


class LinearDifferent(Conditional):
    """sum != excluded. It waits until one variable is left."""

    def __init__(
        self, store: Store, terms: Mapping[int, int], conditions: Mapping[int, int], excluded: int
    ) -> None:
        super().__init__(store, terms, conditions, ON_FIX)
        self.excluded = excluded

    def propagate(self) -> bool:
        store = self.store
        condition = self.open_condition()
        if condition < 0:
            return condition == -1 or self.entailed()
        rest = self.excluded
        free = -1
        for i in range(self.term_count):
            if store.size[self.xs[i]] == 1:
                rest -= self.weights[i] * store.low[self.xs[i]]
            elif free >= 0:
                return True
            else:
                free = i
        if free < 0:
            return self.entailed() if rest else self.refute(condition)
        if rest % self.weights[free]:
            return self.entailed()
        return condition != 0 or store.remove(self.xs[free], rest // self.weights[free])

    def explain(self, x: int, relation: int, value: int, hint: int) -> None:
        self.need_conditions(x)
        for i in range(self.term_count):
            if self.xs[i] != x:
                self.past.need_value(self.xs[i], self.store.low[self.xs[i]])
