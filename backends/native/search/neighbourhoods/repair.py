"""One round of neighbourhood search: pin most of a solution, and search the rest.

The pins count as the root of that round. Its clauses are thus short, and are dropped at its end.
"""

from collections.abc import Mapping, Sequence

import cython

from cparena.backends.native.kernel.buffers import integers, zeros
from cparena.backends.native.search.conflict_driven import LearningSearch
from cparena.backends.native.search.neighbourhoods.choice import Choice
from cparena.backends.native.search.searcher import EXHAUSTED, FOUND

if not cython.compiled:
    from cparena.backends.native.kernel.clauses import LITERALS
    from cparena.backends.native.kernel.facts import AT_LEAST, AT_MOST, DECIDED, DIFFERENT, TARGET

    # An order of two variables: the 0/1 variable and its value that impose it, and their places.
    _FLAG, _TRUTH, _ONE, _OTHER, _ORDER_SIZE = range(5)

# What a pin keeps of a variable: its value, its value as an upper bound, or its order among the
# others. "guided" keeps values one at a time, and skips those that rule out a better solution.
PINS = ("values", "ceilings", "orders", "guided")
_VALUES, _CEILINGS, _ORDERS, _GUIDED = range(len(PINS))
_BATCHES = 16


class Repair:
    """The current solution is kept as the targets of the variables."""

    def __init__(
        self,
        search: LearningSearch,
        choice: Choice,
        objective: Mapping[int, int],
        goal: tuple[int, int],
        orders: Sequence[int],
        timed: Sequence[int],
    ) -> None:
        """`timed` marks the places of the variables that "ceilings" and "orders" let move."""
        self.search = search
        self.store = self.search.store
        self.chooser = self.search.chooser
        self.choice = choice
        self.terms = integers(objective)
        self.weights = integers(objective.values())
        self.goal, self.sign = goal
        self.orders = integers(orders)
        self.is_timed = zeros(len(self.choice.rank))
        for place in timed:
            self.is_timed[place] = 1
        self.cost = 0
        self.has_moved = False

    def run(self, pins: int, most: int, failures: int, follows_model: bool) -> bool:
        """Look for another solution that costs at most `most`, and then for ever better ones.

        True if it has searched the whole neighbourhood.
        """
        search = self.search
        self.has_moved = False
        self.store.work += 20 * self.choice.steps + 10 * len(self.choice.order)
        self.choice.steps = 0
        self.chooser.follows_model = follows_model
        try:
            search.clauses.local_from = search.clauses.top
            return not self.pin(pins, most) or self.descend(search.conflicts + failures)
        finally:
            search.engine.backtrack(0)
            search.clauses.drop_local()
            search.analysis.floor = search.assumed = 0

    def descend(self, pause_at: int) -> bool:
        search = self.search
        store = self.store
        search.analysis.floor = search.assumed = store.depth
        while True:
            outcome = search.run(pause_at)
            if outcome != FOUND:
                return outcome == EXHAUSTED
            self.has_moved = True
            self.cost = 0
            for k in range(len(self.terms)):
                self.cost += self.weights[k] * store.low[self.terms[k]]
            for k in range(len(self.chooser.xs)):
                store.notes[self.chooser.xs[k] + TARGET] = store.low[self.chooser.xs[k]]
            search.leave(search.assumed)
            if store.work >= store.work_limit:
                return False
            if not self.limit_cost(self.cost - 1):
                return True

    def limit_cost(self, most: int) -> bool:
        self.store.cause = DECIDED
        if self.sign > 0:
            return self.store.at_most(self.goal, most)
        return self.store.at_least(self.goal, -most)

    def pin(self, pins: int, most: int) -> bool:
        """False if that leaves no solution."""
        choice = self.choice
        engine = self.search.engine
        self.store.push()
        if not self.limit_cost(most):
            return False
        if pins == _GUIDED:
            if not engine.fixpoint():
                return False
            choice.shuffle_rest()
            first = choice.count
            while first < len(choice.order):
                end = min(first + 1 + len(choice.order) // _BATCHES, len(choice.order))
                self.pin_what_fits(first, end)
                first = end
            return True
        holds = self.pin_range(choice.count, len(choice.order), pins)
        holds = holds and (pins != _ORDERS or self.pin_orders()) and engine.fixpoint()
        return holds and (most < self.cost or self.demand_change())

    def pin_range(self, first: int, end: int, pins: int) -> bool:
        store = self.store
        store.cause = DECIDED
        for k in range(first, end):
            place = self.choice.order[k]
            x = self.chooser.xs[place]
            value = store.notes[x + TARGET]
            if pins == _GUIDED and not store.contains(x, value):
                continue
            if pins in (_VALUES, _GUIDED) or not self.is_timed[place]:
                if not store.fix(x, value):
                    return False
            elif pins == _CEILINGS and not store.at_most(x, value):
                return False
        return True

    def pin_what_fits(self, first: int, end: int) -> None:
        store = self.store
        store.push()
        if self.pin_range(first, end, _GUIDED) and self.search.engine.fixpoint():
            return
        self.search.engine.backtrack(store.depth - 1)
        if end - first > 1 and store.work < store.work_limit:
            self.pin_what_fits(first, (first + end) >> 1)
            self.pin_what_fits((first + end) >> 1, end)

    def pin_orders(self) -> bool:
        store = self.store
        for k in range(len(self.orders) // _ORDER_SIZE):
            order = k * _ORDER_SIZE
            flag = self.orders[order + _FLAG]
            is_kept = store.notes[flag + TARGET] == self.orders[order + _TRUTH] and not (
                self.choice.is_free(self.orders[order + _ONE])
                or self.choice.is_free(self.orders[order + _OTHER])
            )
            if is_kept and not store.fix(flag, self.orders[order + _TRUTH]):
                return False
        return True

    def demand_change(self) -> bool:
        """A clause: some free variable leaves its value."""
        store = self.store
        clauses = self.search.clauses
        literals = []
        for k in range(self.choice.count):
            x = self.chooser.xs[self.choice.order[k]]
            value = store.notes[x + TARGET]
            if not store.contains(x, value):
                return True
            if store.word_count[x]:
                literals += [store.literal(x, DIFFERENT, value)] * (store.size[x] > 1)
                continue
            if value > store.low[x]:
                literals.append(store.literal(x, AT_MOST, value - 1))
            if value < store.high[x]:
                literals.append(store.literal(x, AT_LEAST, value + 1))
        if len(literals) < 2:
            store.cause = DECIDED
            return len(literals) == 1 and store.make_true(literals[0])
        clause = clauses.open_clause(len(literals), 1)
        for k in range(len(literals)):
            clauses.cells[clause + LITERALS + k] = literals[k]
        clauses.attach(clause)
        return True

    def tidy(self) -> None:
        """At a fixpoint of the root. Each round makes atoms for new bounds."""
        if self.search.clauses.has_spare_atoms():
            self.search.clauses.reduce(self.search.decisions, 0)

    def values(self) -> list[int]:
        xs = self.chooser.xs
        return [self.store.notes[xs[k] + TARGET] for k in range(len(xs))]
