"""The dual simplex method, with Devex pricing and bound flipping (Koberstein, 2005).

A call to HiGHS costs more than most nodes need in all, and its work cannot be counted.
"""

from collections.abc import Sequence

import cython

from cparena.backends.native.kernel.buffers import grown, reals, tiny_zeros, zeros
from cparena.backends.native.kernel.randomness import Xorshift
from cparena.backends.native.relaxation.basis import Basis
from cparena.backends.native.relaxation.program import Program

if not cython.compiled:
    from cparena.backends.native.kernel.bits import INFINITE, INFINITE_REAL

    # How a solve ends. Whichever it is, the duals give a bound.
    OPTIMAL, CUT_OFF, INFEASIBLE, UNFINISHED = range(4)

_FEASIBLE = 1e-7
_DUAL_SLACK = 1e-9
_LEAST_PIVOT = 1e-7
_NOISE = 1e-11
_MOST_PASSES = 20  # of one ratio test
_LARGEST_BASIS = 3000  # its inverse takes 8 bytes times the square of this


class Simplex:
    """Minimises. Variables number the columns and then the rows' sums. All values are scaled."""

    def __init__(self, program: Program, costs: Sequence[int]) -> None:
        self.program = program
        self.count = count = len(costs)  # of the columns
        self.basis = Basis(count)
        scaled = [costs[j] * self.program.column_scale[j] for j in range(count)]
        self.cost_scale = max(map(abs, scaled), default=0) or 1
        # Costs that differ a little keep the method from stalling among equal ones.
        random = Xorshift(1)
        self.costs = reals([cost / self.cost_scale for cost in scaled])
        typical = (sum(map(abs, self.costs)) or 1) / max(sum(map(bool, costs)), 1)
        for j in range(count):
            noise = (
                1e-7
                * (1 + random.uniform())
                * (abs(self.costs[j]) + typical / self.program.reach[j])
            )
            self.costs[j] += noise if costs[j] >= 0 else -noise
        self.low = reals([0.0] * count)
        self.high = reals(self.low)
        self.value = reals(self.low)
        self.reduced = reals(self.costs)
        self.weight = reals([1.0] * count)
        self.alpha = reals(self.low)  # the pivot row, and then the changes of the rows' sums
        self.is_touched = tiny_zeros(count)
        self.is_suspect = tiny_zeros(count)
        self.touched = zeros(count)
        self.suspects = zeros(count)  # basic variables that may be out of bounds
        self.candidates = zeros(count)
        self.pending = reals(self.low)  # what the basic columns must make up in each tight row
        self.touched_count = self.suspect_count = 0
        self.objective = 0.0
        self.leaving = 0
        self.direction = 1.0
        self.pivots = self.refreshed_at = self.steps = self.resets = 0
        self.is_too_large = False
        self.admit_rows()

    def admit_rows(self) -> None:
        """Those that the program has gained."""
        program = self.program
        known = len(self.low)
        total = self.count + program.row_count
        program.index_columns()
        self.basis.admit(total)
        self.low = grown(self.low, total)
        self.high = grown(self.high, total)
        self.value = grown(self.value, total)
        self.reduced = grown(self.reduced, total)
        self.weight = grown(self.weight, total)
        self.alpha = grown(self.alpha, total)
        self.pending = grown(self.pending, total)
        self.is_touched = grown(self.is_touched, total)
        self.is_suspect = grown(self.is_suspect, total)
        self.touched = grown(self.touched, total)
        self.suspects = grown(self.suspects, total)
        self.candidates = zeros(total)
        for v in range(known, total):
            row = v - self.count
            least = program.least[row]
            most = program.most[row]
            self.low[v] = least * program.row_scale[row] if least > -INFINITE else -INFINITE_REAL
            self.high[v] = most * program.row_scale[row] if most < INFINITE else INFINITE_REAL
            self.value[v] = self.activity(row)
            self.weight[v] = 1.0
            self.suspect(v)

    def activity(self, row: int) -> float:
        program = self.program
        total = 0.0
        for entry in range(program.starts[row], program.starts[row + 1]):
            total += program.scaled[entry] * self.value[program.columns[entry]]
        return total

    def suspect(self, v: int) -> None:
        if not self.is_suspect[v]:
            self.is_suspect[v] = 1
            self.suspects[self.suspect_count] = v
            self.suspect_count += 1

    def touch(self, v: int, change: float) -> None:
        if not self.is_touched[v]:
            self.is_touched[v] = 1
            self.touched[self.touched_count] = v
            self.touched_count += 1
            self.alpha[v] = 0.0
        self.alpha[v] += change

    def forget_touched(self) -> None:
        for k in range(self.touched_count):
            self.is_touched[self.touched[k]] = 0
        self.touched_count = 0

    def set_bounds(self, column: int, low: int, high: int) -> None:
        self.low[column] = low / self.program.column_scale[column]
        self.high[column] = high / self.program.column_scale[column]
        if self.basis.is_basic(column):
            self.suspect(column)
        else:
            self.move_to_bound(column)

    def move_to_bound(self, v: int) -> None:
        """The one at which its reduced cost is right."""
        end = self.low[v] if self.reduced[v] >= 0 else self.high[v]
        if end != self.value[v] and abs(end) < INFINITE_REAL:
            self.move(v, end - self.value[v])
            self.value[v] = end

    def move(self, v: int, change: float) -> None:
        """A variable that is not basic. `settle` must follow."""
        self.value[v] += change
        if v >= self.count:
            self.pending[v] += change
            return
        program = self.program
        self.objective += self.costs[v] * change
        self.steps += program.column_starts[v + 1] - program.column_starts[v]
        for entry in range(program.column_starts[v], program.column_starts[v + 1]):
            row = self.count + program.rows[entry]
            if self.basis.place[row] >= 0:
                self.pending[row] -= program.scaled_by_column[entry] * change
            else:
                self.value[row] += program.scaled_by_column[entry] * change
                self.suspect(row)

    def gather_pending(self) -> bool:
        """Into `down`. False if there is nothing."""
        basis = self.basis
        has_any = False
        for c in range(basis.size):
            basis.down[c] = 0.0
        for r in range(basis.size):
            if self.pending[basis.rows[r]]:
                basis.add_down(r, self.pending[basis.rows[r]])
                self.pending[basis.rows[r]] = 0.0
                has_any = True
        self.steps += basis.size
        return has_any

    def settle(self) -> None:
        if self.gather_pending():
            self.spread_down()
            self.step_basics(1.0, 0.0)

    def spread_down(self) -> None:
        """Touch each basic variable with how it moves along `down`."""
        basis = self.basis
        for c in range(basis.size):
            if abs(basis.down[c]) > _NOISE:
                self.touch(basis.columns[c], basis.down[c])
                self.spread_column(basis.columns[c], basis.down[c])
            else:
                basis.down[c] = 0.0

    def spread_column(self, column: int, change: float) -> None:
        program = self.program
        self.steps += program.column_starts[column + 1] - program.column_starts[column]
        for entry in range(program.column_starts[column], program.column_starts[column + 1]):
            row = self.count + program.rows[entry]
            if self.basis.place[row] < 0:
                self.touch(row, program.scaled_by_column[entry] * change)

    def step_basics(self, length: float, weight: float) -> None:
        for k in range(self.touched_count):
            v = self.touched[k]
            self.value[v] += length * self.alpha[v]
            self.weight[v] = max(self.weight[v], weight * self.alpha[v] * self.alpha[v])
            if v < self.count:
                self.objective += self.costs[v] * length * self.alpha[v]
            self.suspect(v)
        self.steps += 2 * self.touched_count
        self.forget_touched()

    def solve(self, cutoff: float, most_steps: int) -> int:
        """It stops once the objective, in its own units, has passed the cutoff."""
        self.settle()
        while True:
            self.steps += self.basis.steps
            self.basis.steps = 0
            if self.pivots > self.refreshed_at + 100 + self.basis.size:
                self.refresh()
            if self.objective * self.cost_scale > cutoff:
                return CUT_OFF
            if not self.choose_leaving():
                return OPTIMAL
            self.is_too_large = self.basis.size >= _LARGEST_BASIS
            if self.steps > most_steps or self.is_too_large:
                return UNFINISHED
            self.load_row(self.leaving)
            entering = self.choose_entering()
            if entering < 0:
                self.forget_touched()
                return INFEASIBLE
            self.pivot(entering)

    def choose_leaving(self) -> bool:
        best = 0.0
        kept = 0
        self.steps += self.suspect_count
        for k in range(self.suspect_count):
            v = self.suspects[k]
            excess = max(self.low[v] - self.value[v], self.value[v] - self.high[v])
            if excess <= _FEASIBLE or not self.basis.is_basic(v):
                self.is_suspect[v] = 0
                continue
            self.suspects[kept] = v
            kept += 1
            if excess * excess > best * self.weight[v]:
                best = excess * excess / self.weight[v]
                self.leaving = v
                self.direction = 1.0 if self.value[v] < self.low[v] else -1.0
        self.suspect_count = kept
        return best > 0

    def load_across(self, v: int) -> None:
        basis = self.basis
        program = self.program
        for r in range(basis.size):
            basis.across[r] = 0.0
        if v < self.count:
            basis.add_across(basis.place[v], 1.0)
            return
        for entry in range(program.starts[v - self.count], program.starts[v - self.count + 1]):
            if basis.place[program.columns[entry]] >= 0:
                basis.add_across(basis.place[program.columns[entry]], program.scaled[entry])

    def load_row(self, v: int) -> None:
        """Touch each variable that is not basic with how the basic v moves with it."""
        basis = self.basis
        self.load_across(v)
        if v >= self.count:
            self.spread_row(v - self.count, 1.0)
        for r in range(basis.size):
            if abs(basis.across[r]) > _NOISE:
                self.touch(basis.rows[r], basis.across[r])
                self.spread_row(basis.rows[r] - self.count, -basis.across[r])
            else:
                basis.across[r] = 0.0

    def spread_row(self, row: int, factor: float) -> None:
        program = self.program
        self.steps += program.starts[row + 1] - program.starts[row]
        for entry in range(program.starts[row], program.starts[row + 1]):
            if self.basis.place[program.columns[entry]] < 0:
                self.touch(program.columns[entry], factor * program.scaled[entry])

    def side(self, v: int) -> float:
        """The way in which a variable that is not basic can move."""
        return 1.0 if self.value[v] - self.low[v] < self.high[v] - self.value[v] else -1.0

    def choose_entering(self) -> int:
        """Those that only need to go to their other bound are passed over. -1 if none is left."""
        count = 0
        for k in range(self.touched_count):
            v = self.touched[k]
            helps = self.direction * self.alpha[v] * self.side(v) > _LEAST_PIVOT
            if helps and self.low[v] < self.high[v]:
                self.candidates[count] = v
                count += 1
        self.steps += 2 * self.touched_count
        v = self.leaving
        slope = max(self.low[v] - self.value[v], self.value[v] - self.high[v])
        passed = passes = 0
        while passed < count:
            passes += 1
            end = self.bring_nearest(passed, count)
            best = self.candidates[passed]
            for k in range(passed, end):
                v = self.candidates[k]
                slope -= abs(self.alpha[v]) * (self.high[v] - self.low[v])
                if abs(self.alpha[v]) > abs(self.alpha[best]):
                    best = v
            if slope <= _FEASIBLE or passes == _MOST_PASSES:
                for k in range(passed):
                    v = self.candidates[k]
                    self.move(v, self.side(v) * (self.high[v] - self.low[v]))
                return best
            passed = end
        return -1

    def bring_nearest(self, first: int, count: int) -> int:
        """Those with the least ratio, within a tolerance (Harris, 1973). Gives their end."""
        limit = INFINITE_REAL
        self.steps += 2 * (count - first)
        for k in range(first, count):
            v = self.candidates[k]
            room = max(self.side(v) * self.reduced[v], 0.0) + _DUAL_SLACK
            limit = min(limit, room / abs(self.alpha[v]))
        end = first
        for k in range(first, count):
            v = self.candidates[k]
            if self.side(v) * self.reduced[v] <= limit * abs(self.alpha[v]):
                self.candidates[k] = self.candidates[end]
                self.candidates[end] = v
                end += 1
        return max(end, first + 1)

    def pivot(self, entering: int) -> None:
        leaving = self.leaving
        pivot = self.alpha[entering]
        is_right = self.side(entering) * self.reduced[entering] > 0
        ratio = self.reduced[entering] / pivot if is_right else 0.0
        for k in range(self.touched_count):
            self.reduced[self.touched[k]] -= ratio * self.alpha[self.touched[k]]
        self.reduced[entering] = 0.0
        self.reduced[leaving] = ratio
        self.forget_touched()
        self.settle()
        self.load_column(entering)
        self.pivots += 1
        if not self.is_touched[leaving] or abs(self.alpha[leaving] - pivot) > 1e-4 * abs(pivot):
            self.forget_touched()
            self.start_again()
            return
        target = self.low[leaving] if self.direction > 0 else self.high[leaving]
        length = (target - self.value[leaving]) / pivot
        weight = min(self.weight[leaving] / (pivot * pivot), 1e8)
        self.touch(entering, 1.0)
        self.step_basics(length, weight)
        self.weight[entering] = max(weight, 1.0)
        self.value[leaving] = target
        self.basis.exchange(leaving, entering, pivot)

    def load_column(self, v: int) -> None:
        """Touch each basic variable with how it moves with v."""
        program = self.program
        if v >= self.count:
            self.pending[v] = 1.0
        else:
            self.spread_column(v, 1.0)
            for entry in range(program.column_starts[v], program.column_starts[v + 1]):
                if self.basis.place[self.count + program.rows[entry]] >= 0:
                    self.pending[self.count + program.rows[entry]] = -program.scaled_by_column[
                        entry
                    ]
        self.gather_pending()
        self.spread_down()

    def refresh(self) -> None:
        """Work off the errors that the values have gathered."""
        self.refreshed_at = self.pivots
        error = self.objective = 0.0
        for v in range(len(self.value)):
            self.weight[v] = 1.0
            if v < self.count:
                self.objective += self.costs[v] * self.value[v]
            elif self.basis.is_basic(v):
                self.value[v] = self.activity(v - self.count)
                self.suspect(v)
            else:
                self.pending[v] = self.value[v] - self.activity(v - self.count)
                error = max(error, abs(self.pending[v]) / (1 + abs(self.value[v])))
        self.steps += len(self.program.rows) + len(self.value)
        self.settle()
        if not error < 1e-3:
            self.start_again()

    def start_again(self) -> None:
        """From the basis of all rows, once the inverse is too inexact."""
        self.resets += 1
        self.basis.clear()
        for v in range(len(self.value)):
            self.pending[v] = 0.0
            self.reduced[v] = self.costs[v] if v < self.count else 0.0
            if v < self.count:
                self.value[v] = self.low[v] if self.costs[v] >= 0 else self.high[v]
        self.refresh()

    def solution(self) -> list[float]:
        """The columns' values, in their own units."""
        return [self.value[j] * self.program.column_scale[j] for j in range(self.count)]

    def multipliers(self, column: int) -> dict[int, float]:
        """Of the rows whose sum has this basic column, and no other basic one."""
        basis = self.basis
        if not basis.is_basic(column):
            return {}
        self.load_across(column)
        found = {}
        for r in range(basis.size):
            if abs(basis.across[r]) > _NOISE:
                row = basis.rows[r] - self.count
                scale = self.program.row_scale[row] * self.program.column_scale[column]
                found[row] = basis.across[r] * scale
        return found
