"""CaDiCaL in slices of conflicts, since nothing else interrupts it."""

from __future__ import annotations

import os
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from random import Random
from typing import NamedTuple

from pysat.solvers import Cadical195

from cparena.backends.modelling.deadline import Deadline
from cparena.backends.modelling.errors import SolverError, TimeUp
from cparena.backends.solving.workers import GRACE, Child

_POLL = 0.05
# CaDiCaL's defaults, in conflicts: the memory of its restarts, and the times between tidying up.
_RHYTHM = {"emagluefast": 33, "reduceint": 300, "stabilizeinit": 1000}


def _jitter(seed: int) -> dict[str, int]:
    """Its own seed hardly acts. A tenth off these sends the search another way, at no cost."""
    rng = Random(seed)
    return {name: round(n * rng.uniform(0.9, 1.1)) for name, n in _RHYTHM.items()} if seed else {}


class Answer(NamedTuple):
    found: bool | None  # None if the conflicts ran out
    literals: list[int]  # a model, or where there is none the assumptions to blame
    counts: dict[str, int]


class Cadical:
    """On a large formula one slice can simplify for seconds, so `detach` makes it killable."""

    def __init__(self, seed: int, deadline: Deadline) -> None:
        self._deadline = deadline
        self._solver = Cadical195()
        self._solver.configure({"seed": seed, **_jitter(seed)})
        self._child: Connection | None = None
        self._unsent: list[list[int]] = []
        self._phases: list[int] = []
        self._process: Child | None = None
        self._is_awaited = False  # an answer that came too late for its question

    def close(self) -> None:
        if self._process is not None:
            self._process.end()

    def add_clause(self, clause: list[int]) -> None:
        if self._child is None:
            self._solver.add_clause(clause)
        else:
            self._unsent.append(clause)

    def set_phases(self, phases: list[int]) -> None:
        self._phases = phases

    def detach(self) -> None:
        """Move the solver to a child process, where the platform has `fork`."""
        if self._child is None and hasattr(os, "fork"):
            ours, theirs = Pipe()
            child = Child(partial(self._serve, theirs, ours))
            theirs.close()
            self._child, self._process = ours, child
            self._solver.delete()

    def solve(self, assumptions: list[int], conflicts: int) -> Answer:
        request = (self._unsent, self._phases, assumptions, conflicts)
        if self._child is None:
            self._phases = []
            return self._answer(*request)
        try:
            if self._is_awaited:
                self._receive(self._child)
            self._child.send(request)
            self._unsent, self._phases, self._is_awaited = [], [], True
            return self._receive(self._child)
        except (EOFError, OSError):
            raise SolverError("the solver's process crashed") from None

    def _receive(self, child: Connection) -> Answer:
        while not child.poll(_POLL):
            if self._deadline.passed(GRACE):
                raise TimeUp
        answer: Answer = child.recv()
        self._is_awaited = False
        return answer

    def _answer(
        self, clauses: list[list[int]], phases: list[int], assumptions: list[int], conflicts: int
    ) -> Answer:
        solver = self._solver
        solver.append_formula(clauses)
        if phases:
            solver.set_phases(phases)
        solver.conf_budget(conflicts)
        # In the main thread, PySAT would take over Ctrl-C and leave the solver broken.
        with ThreadPoolExecutor(1) as thread:
            found = thread.submit(solver.solve_limited, assumptions).result()
        literals = solver.get_model() if found else solver.get_core() if found is False else []
        return Answer(found, literals or [], solver.accum_stats())

    def _serve(self, parent: Connection, other_end: Connection) -> None:
        other_end.close()
        while True:
            parent.send(self._answer(*parent.recv()))
