"""The relaxation as a propagator.

The duals are rounded to integers, and the rows are added up with them exactly. Whatever the
multipliers, that sum follows from the model. Only the sum prunes.
"""

from collections.abc import Sequence

import cython

from cparena.backends.native.kernel.buffers import grown, integers, reals, zeros
from cparena.backends.native.kernel.events import LAST, ON_FIX
from cparena.backends.native.kernel.propagator import Propagator
from cparena.backends.native.kernel.store import Store
from cparena.backends.native.relaxation.simplex import Simplex

if not cython.compiled:
    from cparena.backends.native.kernel.bits import INFINITE, INFINITE_REAL
    from cparena.backends.native.kernel.facts import (
        ATOM_EVENT,
        ATOM_SIZE,
        BY_SUM,
        ROOT_HIGH,
        ROOT_LOW,
    )
    from cparena.backends.native.relaxation.simplex import CUT_OFF, INFEASIBLE, OPTIMAL, UNFINISHED

_LARGEST = 2.0**59  # of the sum of the rows
_MOST_STEPS = 3_000_000  # of the simplex in one run, after which its duals serve as they are


class Bounding(Propagator):
    """No change wakes it: a search that wants it schedules it.

    A column is an integer variable, a literal, or neither: then it lies in 0..1 and is never fixed.
    """

    def __init__(
        self,
        store: Store,
        simplex: Simplex,
        columns: Sequence[tuple[int, int]],
        costs: Sequence[int],
        constant: int,
        goal: tuple[int, int],
    ) -> None:
        """The goal times its sign is at least the costs plus the constant."""
        super().__init__(store, [], ON_FIX, LAST)
        self.simplex = simplex
        self.program = self.simplex.program
        self.variables = integers([x for x, _ in columns])
        self.literals = integers([literal for _, literal in columns])
        self.costs = integers(costs)
        self.constant = constant
        self.goal, self.sign = goal
        low, high, _ = store.extent(self.goal)
        self.cost_magnitude = abs(constant) + max(-low, high) + 1.0
        for j in range(len(self.costs)):
            self.cost_magnitude += abs(self.costs[j]) * self.program.reach[j]
        self.lows = integers([INFINITE] * len(columns))  # as the simplex has them
        self.highs = zeros(len(columns))
        self.multipliers = reals([])
        self.multiplied = zeros(0)
        self.multiplier_count = 0
        self.factor = 0.0  # by which they were made whole
        self.sum = zeros(len(columns))  # at most `room`, with each column from its cheaper end
        self.room = 0
        self.heavy = zeros(len(columns))
        self.outcome = UNFINISHED
        self.runs = self.failures = self.prunings = 0

    @property
    def is_optimal(self) -> bool:
        return self.outcome == OPTIMAL

    def most_cost(self) -> int:
        return self.store.high[self.goal] if self.sign > 0 else -self.store.low[self.goal]

    def propagate(self) -> bool:
        simplex = self.simplex
        self.runs += 1
        self.read_bounds()
        most = self.most_cost() - self.constant
        cutoff = most + 0.05 + 1e-6 * abs(most)
        simplex.steps = 0
        self.outcome = simplex.solve(cutoff, _MOST_STEPS)
        holds = self.deduce(most - simplex.objective * simplex.cost_scale)
        if holds and self.outcome == CUT_OFF:  # by too little for the exact sum
            self.outcome = simplex.solve(INFINITE_REAL, _MOST_STEPS)
            holds = self.deduce(0.0)
        self.failures += not holds
        self.spend(len(self.costs) + simplex.steps)
        return holds

    def read_bounds(self) -> None:
        past = self.past
        for j in range(len(self.costs)):
            x = self.variables[j]
            if x:
                low = past.low[x]
                high = past.high[x]
            else:
                truth = past.truth[self.literals[j]] if self.literals[j] else 0
                low = truth > 0
                high = truth >= 0
            if low != self.lows[j] or high != self.highs[j]:
                self.lows[j] = low
                self.highs[j] = high
                self.simplex.set_bounds(j, low, high)

    def deduce(self, gap: float) -> bool:
        if self.outcome != INFEASIBLE and self.store.depth and not self.may_prune(gap):
            return True
        self.choose_multipliers()
        scale = self.add_up(self.outcome != INFEASIBLE)
        return scale < 0 or self.prune(scale)

    def may_prune(self, gap: float) -> bool:
        simplex = self.simplex
        gap /= simplex.cost_scale
        for j in range(len(self.costs)):
            is_own = self.variables[j] != 0 or self.literals[j] != 0
            if abs(simplex.reduced[j]) * (simplex.high[j] - simplex.low[j]) > gap and is_own:
                return True
        return gap < 0

    def choose_multipliers(self) -> None:
        """The duals, or the ray that shows that there is no solution."""
        simplex = self.simplex
        basis = simplex.basis
        if len(self.multiplied) <= basis.size:
            self.multiplied = zeros(2 * basis.size + 1)
            self.multipliers = grown(self.multipliers, 2 * basis.size + 1)
        self.multiplier_count = 0
        for r in range(basis.size):
            if self.outcome == INFEASIBLE:
                self.take_row(basis.rows[r], -simplex.direction * basis.across[r])
            else:
                self.take_row(basis.rows[r], simplex.reduced[basis.rows[r]] * simplex.cost_scale)
        if self.outcome == INFEASIBLE and simplex.leaving >= simplex.count:
            self.take_row(simplex.leaving, simplex.direction)

    def take_row(self, variable: int, multiplier: float) -> None:
        """A positive multiplier takes the row's lower limit, which must then exist."""
        row = variable - self.simplex.count
        if (multiplier > 0 and self.program.least[row] > -INFINITE) or (
            multiplier < 0 and self.program.most[row] < INFINITE
        ):
            self.multiplied[self.multiplier_count] = row
            self.multipliers[self.multiplier_count] = multiplier * self.program.row_scale[row]
            self.multiplier_count += 1

    def add_up(self, with_costs: bool) -> int:
        """Gives the weight that the objective has in the sum, or -1 if that would overflow."""
        program = self.program
        magnitude = self.cost_magnitude if with_costs else 1e-9
        for k in range(self.multiplier_count):
            magnitude += abs(self.multipliers[k]) * program.magnitude[self.multiplied[k]]
        factor = _LARGEST / magnitude
        if not factor >= with_costs:
            return -1
        scale = 0
        if with_costs:
            scale = cython.cast(cython.longlong, factor)
            factor = scale
        self.factor = factor
        self.room = scale * (self.most_cost() - self.constant)
        for j in range(len(self.sum)):
            self.sum[j] = scale * self.costs[j]
        for k in range(self.multiplier_count):
            row = self.multiplied[k]
            times = cython.cast(cython.longlong, factor * self.multipliers[k])  # toward 0
            if times:
                self.room -= times * (program.least[row] if times > 0 else program.most[row])
                self.simplex.steps += program.starts[row + 1] - program.starts[row]
                for entry in range(program.starts[row], program.starts[row + 1]):
                    self.sum[program.columns[entry]] -= times * program.weights[entry]
        for j in range(len(self.sum)):
            self.room -= self.sum[j] * (self.lows[j] if self.sum[j] > 0 else self.highs[j])
        self.simplex.steps += 6 * len(self.sum)
        return scale

    def gain(self, j: int) -> int:
        """How much of the room the search has taken by this column."""
        past = self.past
        weight = self.sum[j]
        x = self.variables[j]
        if x and weight > 0:
            return weight * (self.lows[j] - past.notes[x + ROOT_LOW])
        if x:
            return weight * (self.highs[j] - past.notes[x + ROOT_HIGH])
        if self.lows[j] != self.highs[j] or self.lows[j] != (weight > 0):
            return 0
        return abs(weight) if past.atoms[(self.literals[j] >> 1) * ATOM_SIZE + ATOM_EVENT] else 0

    def prune(self, scale: int) -> bool:
        past = self.past
        if self.room < 0:
            self.give_reason(-self.room - 1, scale)
            return False
        if scale and not past.depth:
            self.give_reason(0, scale)
            least = self.most_cost() - self.room // scale
            if not (
                past.at_least(self.goal, least)
                if self.sign > 0
                else past.at_most(self.goal, -least)
            ):
                return False
        spare = INFINITE  # that leaves each of the changes as it is
        for j in range(len(self.sum)):
            step = abs(self.sum[j])
            is_own = self.variables[j] != 0 or self.literals[j] != 0
            if is_own and step * (self.highs[j] - self.lows[j]) > self.room:
                spare = min(spare, step - 1 - self.room % step)
        if spare == INFINITE:
            return True
        self.prunings += 1
        self.give_reason(spare, scale)
        for j in range(len(self.sum)):
            step = abs(self.sum[j])
            if step * (self.highs[j] - self.lows[j]) > self.room and not self.narrow(j, step):
                return False
        return True

    def narrow(self, j: int, step: int) -> bool:
        x = self.variables[j]
        if not x:
            return not self.literals[j] or self.past.make_true(self.literals[j] ^ (self.sum[j] > 0))
        if self.sum[j] > 0:
            return self.past.at_most(x, self.lows[j] + self.room // step)
        return self.past.at_least(x, self.highs[j] - self.room // step)

    def source(self, hint: int) -> int:
        return BY_SUM

    def give_sum(self, scale: int) -> None:
        """The tag -1 is the row of the costs. Each other has two, for its least and its most."""
        witness = self.past.witness
        assert witness is not None
        witness.open_sum()
        if scale:
            witness.add_row(-1, scale)
        for k in range(self.multiplier_count):
            times = cython.cast(cython.longlong, self.factor * self.multipliers[k])
            if times:
                witness.add_row(-2 - 2 * self.multiplied[k] - (times < 0), abs(times))

    def give_reason(self, spare: int, scale: int) -> None:
        """The bounds that the sum rests on. What it has to spare lets the lightest go."""
        past = self.past
        self.open_reason()
        if past.witness is not None:
            self.give_sum(scale)
        if not past.depth:
            return
        if scale and self.sign > 0:
            past.need_high(self.goal, past.high[self.goal])
        elif scale:
            past.need_low(self.goal, past.low[self.goal])
        light = spare >> 4
        heavy_count = 0
        for j in range(len(self.sum)):
            gain = self.gain(j)
            if 0 < gain <= min(light, spare):
                spare -= gain
            elif gain:
                self.heavy[heavy_count] = j
                heavy_count += 1
        for k in range(heavy_count):
            j = self.heavy[k]
            gain = self.gain(j)
            if gain <= spare:
                spare -= gain
            elif not self.variables[j]:
                past.need_literal(self.literals[j] ^ (self.sum[j] < 0))
            elif self.sum[j] > 0:
                past.need_low(self.variables[j], self.lows[j])
            else:
                past.need_high(self.variables[j], self.highs[j])
