"""Binary depth-first search, on an explicit stack, with restarts and last conflict."""

from collections.abc import Iterable

import cython

from cparena.backends.native.kernel.buffers import grown, zeros
from cparena.backends.native.kernel.engine import Engine
from cparena.backends.native.search.branchers import Brancher

if not cython.compiled:
    from cparena.backends.native.search.branchers import refutable_relation, take_branch

    # The decision at each depth.
    _VARIABLE, _RELATION, _VALUE, _BRANCHER, _FRAME_SIZE = range(5)


class DepthFirst:
    """Searches from a level of its own, so that the one above stays free of refutations.

    Decisions of the first `distinguishing` branchers tell solutions apart; the others only
    complete one. Nodes and failures are counted as Choco counts them: a node is a fixpoint that
    holds, and a failure one that does not.
    """

    def __init__(
        self,
        engine: Engine,
        branchers: list[Brancher],
        distinguishing: int,
        last_conflict: bool,
        restart_limits: Iterable[int],
    ) -> None:
        self.engine = engine
        self.store = engine.store
        self.branchers = branchers
        self.distinguishing = distinguishing
        self.last_conflict = last_conflict
        self.restart_limits = iter(restart_limits)
        self.restart_at = next(self.restart_limits, -1)
        self.decisions = zeros(64 * _FRAME_SIZE)
        self.conflict_brancher = -1
        self.conflict_slot = 0
        self.last_slot = 0
        self.went_left = False
        self.solutions = 0
        self.nodes = 0
        self.failures = 0
        self.restarts = 0
        self.base = 0
        self.give_up_at = -1
        self.gave_up = False

    def begin(self, failure_limit: int) -> None:
        """Open the first level, below the current one. A limit of 0 is none."""
        self.store.push()
        self.base = self.store.depth
        self.give_up_at = self.failures + failure_limit if failure_limit else -1
        self.gave_up = False

    def descend(self, consistent: bool) -> bool:
        """Go on from the current node, or leave it if it is not `consistent`, to a solution."""
        store = self.store
        while True:
            if consistent and self.engine.fixpoint():
                self.nodes += 1
                if not self.branch():
                    return True
                consistent = self.follow(True)
                continue
            self.failures += 1
            if store.depth == self.base:
                return False
            if self.failures == self.give_up_at:
                self.gave_up = True
                return False
            if self.last_conflict and self.went_left:
                self.conflict_brancher = self.decisions[_FRAME_SIZE * store.depth + _BRANCHER]
                self.conflict_slot = self.last_slot
            if self.failures == self.restart_at:
                self.restart_at += next(self.restart_limits)
                self.restart()
                consistent = True
            else:
                consistent = self.follow(False)

    def run(self, failure_limit: int) -> bool:
        """Descend from where it stands, also if it gave up there."""
        resumes = self.gave_up
        self.give_up_at = self.failures + failure_limit
        self.gave_up = False
        self.failures -= resumes  # that one is about to be counted again
        return self.descend(not resumes)

    def next_solution(self) -> bool:
        found = self.leave_solution() if self.solutions else self.descend(True)
        self.solutions += found
        return found

    def leave_solution(self) -> bool:
        """And all that differ from it only in their completion. It goes on to the next."""
        depth = self.store.depth
        while (
            depth > self.base
            and self.decisions[_FRAME_SIZE * depth + _BRANCHER] >= self.distinguishing
        ):
            depth -= 1
        if depth == self.base:
            return False
        if depth < self.store.depth:
            self.engine.backtrack(depth)
        return self.descend(self.follow(False))

    def count_solutions(self) -> None:
        """Count into `solutions`, which stays readable if the deadline cuts this short."""
        while self.next_solution():
            pass

    def counts(self) -> dict[str, int]:
        return {"nodes": self.nodes, "failures": self.failures, "restarts": self.restarts}

    def close(self) -> None:
        if self.store.depth:  # else it would only drop what waits in the queue
            self.engine.backtrack(0)

    def restart(self) -> None:
        self.restarts += 1
        self.went_left = False
        if self.store.depth > self.base:  # else it would only drop what waits in the queue
            self.engine.backtrack(self.base)

    def forget_conflict(self) -> None:
        self.conflict_brancher = -1
        self.went_left = False

    def branch(self) -> bool:
        """Open a level for the next decision. False if all variables are fixed."""
        number = self.conflict_brancher
        slot = -1
        if number >= 0 and self.brancher(number).can_repeat(self.conflict_slot):
            slot = self.conflict_slot
        else:
            for number in range(len(self.branchers)):
                slot = self.brancher(number).select()
                if slot >= 0:
                    break
        if slot < 0:
            return False
        brancher = self.brancher(number)
        brancher.decide(slot)
        self.last_slot = slot
        self.store.push()
        frame = _FRAME_SIZE * self.store.depth
        if frame >= len(self.decisions):
            self.decisions = grown(self.decisions, 2 * frame)
        x = brancher.variable
        self.decisions[frame + _VARIABLE] = x
        if x:
            relation = refutable_relation(self.store, x, brancher.relation, brancher.value)
            self.decisions[frame + _RELATION] = relation
        self.decisions[frame + _VALUE] = brancher.value
        self.decisions[frame + _BRANCHER] = number
        return True

    def brancher(self, number: int) -> Brancher:
        return cython.cast(Brancher, self.branchers[number])  # type: ignore[no-any-return]

    def follow(self, left: bool) -> bool:
        """Take a branch of the last decision. The right one needs no level of its own."""
        frame = _FRAME_SIZE * self.store.depth
        self.went_left = left
        if not left:
            self.engine.backtrack(self.store.depth - 1)
        x = self.decisions[frame + _VARIABLE]
        if not x:
            return self.brancher(self.decisions[frame + _BRANCHER]).take(
                self.decisions[frame + _VALUE], left
            )
        return take_branch(
            self.store, x, self.decisions[frame + _RELATION], self.decisions[frame + _VALUE], left
        )
