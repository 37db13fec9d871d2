"""Each solution once, with no clause to block it (Gebser, Kaufmann and Schaub, 2009)."""

from collections.abc import Collection

import cython

from cparena.backends.native.kernel.buffers import grown, integers, tiny_zeros, zeros
from cparena.backends.native.search.conflict_driven import LearningSearch
from cparena.backends.native.search.searcher import EXHAUSTED, FOUND

if not cython.compiled:
    from cparena.backends.native.kernel.bits import INFINITE
    from cparena.backends.native.kernel.facts import ATOM_SIZE, ATOM_VARIABLE


class Walk:
    """The way to a solution becomes the assumptions. Then the last that is not flipped yet is."""

    def __init__(self, search: LearningSearch, over: Collection[int]) -> None:
        """Only the variables of `over` tell solutions apart."""
        self.search = search
        self.store = self.search.store
        self.over = integers(over)
        self.values = zeros(len(over))
        self.is_over = tiny_zeros(self.store.allocated)
        for place in range(len(self.over)):
            self.is_over[self.over[place]] = 1
        self.is_flipped = zeros(64)
        self.solutions = 0

    def next_solution(self) -> bool:
        search = self.search
        if self.solutions:
            self.assume_solution()
            if not self.flip():
                return False
        while True:
            outcome = search.run(INFINITE)
            if outcome == FOUND:
                self.solutions += 1
                return True
            search.assumed = self.store.depth + 1  # up to the one that is refuted
            if outcome == EXHAUSTED or not self.flip():
                return False

    def count_solutions(self) -> None:
        """Count into `solutions`, which stays readable if the deadline cuts this short."""
        while self.next_solution():
            pass

    def assume_solution(self) -> None:
        search = self.search
        store = self.store
        while search.assumed < store.depth:
            atom = search.decisions[search.assumed] >> 1
            if not self.is_over[store.atoms[atom * ATOM_SIZE + ATOM_VARIABLE]]:
                break
            self.extend()
        if search.assumed == store.depth:
            return
        for place in range(len(self.over)):
            self.values[place] = store.low[self.over[place]]
        search.leave(search.assumed)
        for place in range(len(self.over)):
            while store.size[self.over[place]] > 1:
                search.decide(search.chooser.toward(self.over[place], self.values[place]))
                self.extend()
                search.engine.fixpoint()  # it holds, since the solution does

    def extend(self) -> None:
        if self.search.assumed == len(self.is_flipped):
            self.is_flipped = grown(self.is_flipped, 2 * self.search.assumed)
        self.is_flipped[self.search.assumed] = 0
        self.search.assumed += 1

    def flip(self) -> bool:
        search = self.search
        while search.assumed and self.is_flipped[search.assumed - 1]:
            search.assumed -= 1
        if not search.assumed:
            return False
        search.leave(search.assumed - 1)
        search.decisions[search.assumed - 1] ^= 1
        self.is_flipped[search.assumed - 1] = 1
        return True
