"""Conflict-driven search under assumptions: decide, propagate, learn, and jump back."""

from collections.abc import Callable, Iterable

import cython

from cparena.backends.native.kernel.buffers import grown, zeros
from cparena.backends.native.learning.analysis import Analysis
from cparena.backends.native.learning.reasons import Reasons
from cparena.backends.native.search.chooser import Chooser
from cparena.backends.native.search.searcher import EXHAUSTED, FOUND, PAUSED, REFUTED, Fact

if not cython.compiled:
    from cparena.backends.native.kernel.clauses import LITERALS, STEP
    from cparena.backends.native.kernel.facts import BY_CLAUSE, BY_PAIR, DECIDED

FIRST_CLAUSE_LIMIT = 4000
_LIMIT_STEP = 500
_LONGEST_SHARED = 8
_MOST_CLAUSES = 60_000
_MOST_LITERALS = 8_000_000


class LearningSearch:
    """Assumptions are the first decisions, so each learnt clause holds without them too."""

    def __init__(
        self, reasons: Reasons, chooser: Chooser, restart_limits: Iterable[int], is_free: bool
    ) -> None:
        """If it `is_free`, the chooser may change its ways at each restart."""
        self.analysis = Analysis(reasons)
        self.engine = self.analysis.reasons.engine
        self.store = self.analysis.store
        self.clauses = self.analysis.clauses
        self.chooser = chooser
        self.restart_limits = iter(restart_limits)
        self.restart_at = next(self.restart_limits, -1)
        self.is_free = is_free
        self.decisions = zeros(64)  # the one that opened each level, from level 1 at index 0
        self.assumed = 0  # how many of those are assumptions
        self.is_real = zeros(64)  # an assumption that held already is no real decision
        self.clause_limit = FIRST_CLAUSE_LIMIT
        self.literal_limit = _MOST_LITERALS
        self.nodes = 0
        self.conflicts = 0
        self.learnt_clauses = 0
        self.restarts = 0
        self.on_fixpoint: Callable[[bool], None] | None = None  # for the audit
        self.on_clause: Callable[[list[int]], None] | None = None
        self.shared: list[list[Fact]] | None = None  # its short clauses, if other cores want them

    def assume(self, literals: list[int]) -> None:
        self.leave(0)
        self.assumed = 0
        for literal in literals:
            self.note_decision(self.assumed, literal)
            self.assumed += 1

    def leave(self, depth: int) -> None:
        if self.store.depth > depth:  # else it would only drop what waits in the queue
            self.engine.backtrack(depth)

    def note_decision(self, place: int, literal: int) -> None:
        if place >= len(self.decisions):
            self.decisions = grown(self.decisions, 2 * place)
            self.is_real = grown(self.is_real, 2 * place)
        self.decisions[place] = literal

    def decide(self, literal: int) -> None:
        store = self.store
        self.note_decision(store.depth, literal)
        self.is_real[store.depth] = not store.truth[literal]
        store.push()
        if not store.truth[literal]:
            self.nodes += 1
            store.cause = DECIDED
            store.make_true(literal)

    def run(self, pause_at: int) -> int:
        """Go on from where it stands, until it has had `pause_at` conflicts in all.

        It also pauses at the first conflict past the store's limit on work, and so ends each dive.
        """
        store = self.store
        fractions = self.chooser.fractions
        while True:
            if fractions is not None:
                store.schedule(fractions.bounding.ticket)
            consistent = self.engine.fixpoint()
            if fractions is not None:
                fractions.observe()
            if self.on_fixpoint is not None:
                self.on_fixpoint(consistent)
            if not consistent:
                self.conflicts += 1
                if not self.learn():
                    self.clauses.is_refuted = not self.analysis.floor
                    return EXHAUSTED
                if store.work >= store.work_limit:
                    pause_at = 0
            elif self.conflicts >= pause_at:
                return PAUSED
            elif 0 <= self.restart_at <= self.conflicts:
                self.restart()
            elif not self.analysis.floor and (
                self.clauses.learnt_count >= self.clause_limit
                or self.clauses.learnt_cells >= self.literal_limit
            ):
                self.forget()
            elif store.depth < self.assumed:
                if store.truth[self.decisions[store.depth]] < 0:
                    return REFUTED
                self.decide(self.decisions[store.depth])
            else:
                literal = self.chooser.choose()
                if not literal:
                    return FOUND
                self.decide(literal)

    def blamed_assumptions(self) -> set[int]:
        """Once a run is refuted, the places of some assumptions that cannot all hold."""
        depth = self.store.depth
        if self.store.forgets:
            if self.store.witness is not None and depth:
                self.store.witness.lost_track()
            return set(range(depth + 1))
        levels = self.analysis.reasons.levels_behind(self.decisions[depth] ^ 1)
        return {depth} | {level - 1 for level in levels}

    def diverge(self, restart_limits: Iterable[int], decay: float) -> None:
        self.restart_limits = iter(restart_limits)
        self.restart_at = self.conflicts
        self.store.activity.growth = 1 / decay

    def restart(self) -> None:
        self.restarts += 1
        self.restart_at = self.conflicts + next(self.restart_limits)
        self.leave(self.assumed)
        if self.is_free:
            self.chooser.change_mode(self.restarts)

    def forget(self) -> None:
        clauses = self.clauses
        clauses.protect_reasons()
        self.leave(0)
        clauses.reduce(self.decisions, self.assumed)
        grown_limit = min(self.clause_limit + _LIMIT_STEP, _MOST_CLAUSES)
        self.clause_limit = max(grown_limit, clauses.learnt_count + _LIMIT_STEP)
        self.literal_limit = max(_MOST_LITERALS, clauses.learnt_cells + (_MOST_LITERALS >> 3))

    def learn(self) -> bool:
        """False if there is nothing to jump back to."""
        store = self.store
        analysis = self.analysis
        if store.depth == analysis.floor:
            return False
        if self.is_free:
            self.chooser.note_branch()
        if store.forgets:
            self.blame_decisions()
        elif not analysis.analyse():
            return False
        if self.on_clause is not None:
            self.on_clause([analysis.learnt[place] for place in range(analysis.size)])
        if self.shared is not None and analysis.size <= (
            _LONGEST_SHARED if analysis.glue <= 2 else 3
        ):
            self.shared.append(
                [store.fact(analysis.learnt[place]) for place in range(analysis.size)]
            )
        step = 0 if store.witness is None else store.witness.learnt(analysis.learnt, analysis.size)
        self.engine.backtrack(analysis.jump_level)
        self.learnt_clauses += 1
        store.cause = DECIDED
        if analysis.size > 1:
            clause = self.clauses.open_clause(analysis.size, analysis.glue)
            for place in range(analysis.size):
                self.clauses.cells[clause + LITERALS + place] = analysis.learnt[place]
            self.clauses.cells[clause + STEP] = step
            self.clauses.attach(clause)
            is_pair = analysis.size == 2 and not step
            store.cause = BY_PAIR if is_pair else BY_CLAUSE
            store.hint = analysis.learnt[1] ^ 1 if is_pair else clause
        store.make_true(analysis.learnt[0])
        return True

    def blame_decisions(self) -> None:
        """Without a log, all that is known is that these decisions fail together."""
        if self.store.witness is not None:
            self.store.witness.lost_track()
        analysis = self.analysis
        analysis.size = 0
        analysis.jump_level = analysis.floor
        for level in range(self.store.depth, analysis.floor, -1):
            if self.is_real[level - 1]:
                analysis.append(self.decisions[level - 1] ^ 1)
                analysis.jump_level = level if analysis.size == 2 else analysis.jump_level
        analysis.glue = analysis.size
