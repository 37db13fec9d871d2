"""Ruin and recreate under simulated annealing (Christiaens and Vanden Berghe, 2020)."""

from array import array
from collections.abc import Sequence

import cython

from cparena.backends.native.kernel.buffers import reals, zeros
from cparena.models.heuristics.plan import Plan
from cparena.models.heuristics.tuning import Tuning

if not cython.compiled:
    from cparena.backends.native.kernel.bits import INFINITE_REAL, log
    from cparena.models.heuristics.plan import LEFT_OUT, LENGTH

_STRING_RATE = 0.75  # else single related requests are removed


class Saved:
    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.ints = zeros(len(self.plan.ints))
        self.reals = reals([0] * len(self.plan.reals))
        self.store()

    def store(self) -> None:
        self.ints[:] = self.plan.ints
        self.reals[:] = self.plan.reals
        self.cost = self.plan.cost()

    def restore(self) -> None:
        self.plan.ints[:] = self.ints
        self.plan.reals[:] = self.reals


class Annealer:
    """`neighbours` has an equal number for each stop, the most related first."""

    def __init__(
        self,
        plan: Plan,
        neighbours: "array[int]",
        difficulty: Sequence[float],
        tuning: Tuning,
        debug: bool,
    ) -> None:
        self.plan = plan
        self.random = self.plan.random
        self.neighbours = neighbours
        self.degree = len(neighbours) // max(plan.stop_count, 1)
        self.difficulty = reals(difficulty)
        self.most_removed = tuning.most_removed
        self.longest_string = tuning.longest_string
        self.most_waiting = tuning.most_waiting
        self.regret_rate = tuning.regret_rate
        self.regroup_rate = tuning.regroup_rate
        self.debug = debug
        self.pool = zeros(plan.request_count)
        self.keys = reals([0] * plan.request_count)
        self.marks = zeros(plan.request_count)
        self.pooled = 0
        self.iterations = 0
        self.current = Saved(plan)
        self.best = Saved(plan)
        self.improvements = int(self.plan.is_valid())
        plan.skip_rate = tuning.skip_rate

    def run(self, count: int, temperature: float) -> None:
        plan = self.plan
        for _ in range(count):
            self.iterations += 1
            threshold = self.current.cost - temperature * log(self.random.uniform())
            if self.ruin() and self.recreate(threshold) and plan.cost() < threshold:
                if self.debug and abs(plan.audit() - plan.length()) > 1e-6 * (1 + plan.length()):
                    raise AssertionError(f"the length is {plan.audit()}, not {plan.length()}")
                self.current.store()
                if self.beats_best() and plan.is_valid():
                    self.best.store()
                    self.improvements += 1
            else:
                self.current.restore()

    def beats_best(self) -> bool:
        if not self.improvements or self.plan.left_out() < self.best.ints[LEFT_OUT]:
            return True
        shorter = self.plan.length() < self.best.reals[LENGTH] * (1 - 1e-12)
        return (
            shorter
            and self.plan.left_out() == self.best.ints[LEFT_OUT]
            and not self.plan.is_optional
        )

    def add_to_pool(self, request: int) -> bool:
        if self.marks[request] == self.iterations:
            return False
        self.marks[request] = self.iterations
        self.pool[self.pooled] = request
        self.pooled += 1
        return True

    def ruin(self) -> bool:
        plan = self.plan
        self.pooled = 0
        row = self.random.below(plan.stop_count) * self.degree
        left = 1 + self.random.below(self.most_removed)
        if self.random.uniform() < self.regroup_rate:
            other = self.neighbours[row + self.random.below(min(self.degree, 12))]
            if not plan.regroup(self.neighbours[row], other):
                return False
        longest = self.longest_string if self.random.uniform() < _STRING_RATE else 1
        waiting = min(self.most_waiting, plan.left_out())
        for k in range(row, row + self.degree):
            stop = self.neighbours[k]
            if plan.route_of[stop] < 0:
                if waiting > 0:
                    waiting -= self.add_to_pool(plan.request_of[stop])
            elif left > 0 and self.marks[plan.request_of[stop]] != self.iterations:
                if longest > 1 or self.random.below(3):
                    left -= self.take_string(stop, 1 + self.random.below(longest))
            elif left <= 0 and not waiting:
                break
        for request in range(plan.request_count if waiting and not plan.is_optional else 0):
            if waiting and not plan.is_served(request):
                waiting -= self.add_to_pool(request)
        for k in range(self.pooled):
            if plan.is_served(self.pool[k]):
                plan.remove(self.pool[k])
        return plan.settle()

    def take_string(self, stop: int, length: int) -> int:
        plan = self.plan
        for _ in range(self.random.below(length)):
            if plan.previous[stop] < plan.stop_count:
                stop = plan.previous[stop]
        taken = 0
        for _ in range(length):
            if stop < plan.stop_count:
                taken += self.add_to_pool(plan.request_of[stop])
                stop = plan.next[stop]
        return taken

    def recreate(self, threshold: float) -> bool:
        """False as soon as the cost cannot stay below the threshold."""
        plan = self.plan
        by_regret = self.random.uniform() < self.regret_rate
        weight = self.random.below(4) - 1.0 if self.random.below(2) else 0.0
        for k in range(self.pooled):
            self.keys[k] = weight * self.difficulty[self.pool[k]] + self.random.uniform()
        while self.pooled:
            room = threshold - plan.cost() + plan.penalty * self.pooled
            if room <= 0:
                return False
            chosen = 0
            for k in range(self.pooled):
                if by_regret:
                    cost = plan.cheapest(self.pool[k], room)
                    self.keys[k] = min(plan.runner_up, room) - cost
                if self.keys[k] > self.keys[chosen]:
                    chosen = k
            request = self.pool[chosen]
            self.pooled -= 1
            self.pool[chosen] = self.pool[self.pooled]
            self.keys[chosen] = self.keys[self.pooled]
            if (
                not (plan.cheapest(request, room) < INFINITE_REAL and plan.insert(request))
                and not plan.penalty
            ):
                return False
        return True
