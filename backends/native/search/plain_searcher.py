"""Depth-first search as a `Searcher`."""

from collections.abc import Callable, Sequence

from cparena.backends.native.kernel.bits import INFINITE
from cparena.backends.native.search.depth_first import DepthFirst
from cparena.backends.native.search.objective import Objective
from cparena.backends.native.search.searcher import COST, EXHAUSTED, FOUND, PAUSED, REFUTED, Fact


class PlainSearcher:
    """It keeps its tree for as long as the facts only lower the cost."""

    def __init__(
        self,
        tree: DepthFirst,
        objective: Objective,
        reported: list[int],
        after_solution: Callable[[bool], None],
    ) -> None:
        """`after_solution` may change the branchers, and is told if the solution was a new best."""
        self.tree, self.objective, self.reported = tree, objective, reported
        self._after_solution = after_solution
        self._assumed: list[Fact] = []
        self._required: dict[tuple[int, ...], Fact] = {}  # of those on the cost, only the lowest
        self._facts: list[Fact] | None = None  # under which the tree was opened
        self._most = INFINITE
        self._least: int | None = None
        self._is_stale, self._at_solution, self._has_improved = True, False, False

    @property
    def failures(self) -> int:
        return self.tree.failures

    def assume(self, facts: Sequence[Fact]) -> None:
        self._assumed, self._is_stale = list(facts), True

    def require(self, fact: Fact) -> None:
        key = fact[:1] if fact[0] == COST else fact
        self._required[key], self._is_stale = min(fact, self._required.get(key, fact)), True

    def prefer(self, xs: list[int], values: list[int]) -> None:
        self._has_improved = True

    def least_cost(self) -> int | None:
        if self._is_stale:
            self._take_facts()
        return self._least

    def _take_facts(self) -> None:
        every = [*self._required.values(), *self._assumed]
        facts = [fact for fact in every if fact[0] != COST]
        most = min((value for x, _, value in every if x == COST), default=INFINITE)
        if facts != self._facts or most > self._most:
            self._least = self._open(facts, most)
        else:
            self.objective.demand(most)
        if self._at_solution:
            self._after_solution(self._has_improved)
        self._facts, self._most, self._is_stale, self._at_solution = facts, most, False, False

    def _open(self, facts: list[Fact], most: int) -> int | None:
        engine = self.objective.engine
        self.close()
        if not engine.settle_root():
            return None
        self.tree.begin(0)
        self.objective.demand(most)
        changes = engine.store.at_least, engine.store.at_most, engine.store.fix, engine.store.remove
        holds = all(changes[relation](x, value) for x, relation, value in facts)
        return self.objective.least() if holds and engine.fixpoint() else None

    def run(self, failures: int) -> int:
        if self.least_cost() is not None:
            if self.tree.run(failures):
                return FOUND
            if self.tree.gave_up:
                return PAUSED
        self._least = None
        return REFUTED if self._assumed else EXHAUSTED

    def take_solution(self) -> tuple[list[int], list[int]]:
        self._is_stale, self._at_solution, self._has_improved = True, True, False
        return self.reported, self.objective.engine.store.lows(self.reported)

    def core(self) -> list[Fact]:
        return self._assumed

    def counts(self) -> dict[str, int]:
        return self.tree.counts()

    def close(self) -> None:
        self.objective.demand(INFINITE)
        self.tree.close()
        self._facts, self._is_stale = None, True
