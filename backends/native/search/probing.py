"""Tries each atom both ways at the root (Savelsbergh, 1994).

A way that fails gives a learnt fact. A bound that follows from both ways holds anyhow.
"""

import cython

from cparena.backends.native.kernel.buffers import zeros
from cparena.backends.native.search.conflict_driven import LearningSearch

if not cython.compiled:
    from cparena.backends.native.kernel.facts import (
        AT_LEAST,
        AT_MOST,
        ATOM_SIZE,
        ATOM_VARIABLE,
        EVENT_SIZE,
        RELATIONS,
        VALUE,
        VARIABLE,
    )  # fmt: skip


class Prober:
    def __init__(self, search: LearningSearch) -> None:
        self.search = search
        self.store = self.search.store
        self.next_atom = 1
        self.atom_count = self.store.atom_count
        # By variable and relation: the bound that the first way gave, and for which atom.
        self.bounds = zeros(self.store.allocated)
        self.stamps = zeros(self.store.allocated)
        self.failed = 0

    @property
    def is_done(self) -> bool:
        return self.next_atom >= self.atom_count

    @property
    def last_probed(self) -> tuple[int, int, int]:
        return self.store.fact(2 * (self.next_atom - 1))

    def probe_next(self) -> list[tuple[int, int, int]]:
        """From a fixpoint of the root, up to the limit on work or to an atom that shows something.

        Gives the facts that hold both ways.
        """
        store = self.store
        while self.next_atom < self.atom_count and store.work < store.work_limit:
            atom = self.next_atom
            self.next_atom += 1
            if store.truth[2 * atom] or not store.atoms[atom * ATOM_SIZE + ATOM_VARIABLE]:
                continue
            if not self.holds(2 * atom):
                break
            self.note_bounds(atom)
            self.search.leave(0)
            if not self.holds(2 * atom + 1):
                break
            common = self.common_bounds(atom)
            self.search.leave(0)
            if common:
                return common
        return []

    def holds(self, literal: int) -> bool:
        search = self.search
        search.decide(literal)
        consistent = search.engine.fixpoint()
        if search.on_fixpoint is not None:
            search.on_fixpoint(consistent)
        if not consistent:
            self.failed += 1
            if not search.learn():
                search.clauses.is_refuted = True
        return consistent

    def note_bounds(self, atom: int) -> None:
        store = self.store
        for place in range(1, store.event_top // EVENT_SIZE):
            event = place * EVENT_SIZE
            relation = store.events[event + RELATIONS] & 3
            note = store.events[event + VARIABLE] + relation
            if relation <= AT_MOST and note < len(self.stamps):
                self.stamps[note] = atom
                self.bounds[note] = store.events[event + VALUE]

    def common_bounds(self, atom: int) -> list[tuple[int, int, int]]:
        store = self.store
        common = []
        for place in range(1, store.event_top // EVENT_SIZE):
            x = store.events[place * EVENT_SIZE + VARIABLE]
            relation = store.events[place * EVENT_SIZE + RELATIONS] & 3
            note = x + relation
            if relation <= AT_MOST and note < len(self.stamps) and self.stamps[note] == atom:
                self.stamps[note] = 0
                if relation == AT_LEAST:
                    common.append((x, relation, min(self.bounds[note], store.low[x])))
                else:
                    common.append((x, relation, max(self.bounds[note], store.high[x])))
        return common
