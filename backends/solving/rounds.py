"""Search, check and cut, again and again until the solver's answer passes every lazy cut."""

from __future__ import annotations

from contextlib import closing

from backends.modelling.assignment import Assignment
from backends.modelling.constraint import Constraint
from backends.modelling.errors import SolverError
from backends.solving.backend import Solutions
from backends.solving.incumbent import Incumbent
from backends.solving.session import Session


class Rounds:
    def __init__(self, session: Session, incumbent: Incumbent) -> None:
        self.session = session
        self.incumbent = incumbent
        self.cuts: list[Constraint] = []
        self.count = 0
        self.breakdown: str | None = None  # how the solver failed, outside its safe range
        self._wants_one = False

    def exhaust(self, until_first: bool = False) -> None:
        """Go on to a proof, to the solution that is wanted, or until the solver gives up."""
        self._wants_one = until_first or self.session.model.objective is None
        while not self.incumbent.proven and not self._satisfied:
            if self.session.lowering.infeasible:
                self.incumbent.proven = True
            elif not self._round():
                return

    @property
    def _satisfied(self) -> bool:
        return self._wants_one and self.incumbent.solution is not None

    def _round(self) -> bool:
        """Search once under the cuts so far. False if the solver gave up."""
        session, incumbent = self.session, self.incumbent
        session.task.deadline.check()
        self.count += 1
        pending: list[Constraint] = []
        rejected: list[int] = []
        with closing(session.backend.search()) as search:
            while isinstance(found := self._next_checked(search), Assignment):
                cuts = session.model.violated_cuts(found)
                if not cuts:
                    incumbent.offer(found)
                    if self._satisfied:
                        return True
                elif session.backend.cuts_inside_search or session.model.objective is None:
                    self._add(cuts)
                    if session.lowering.infeasible or not session.backend.cuts_inside_search:
                        return True
                else:
                    pending += cuts
                    rejected.append(incumbent.cost(found))
        incumbent.raise_bound(session.backend.bound)
        if not found:
            return False
        best = session.task.best
        incumbent.proven = not rejected or (best is not None and best <= min(rejected))
        if not incumbent.proven:
            incumbent.raise_bound(min(rejected))
            self._add(pending)
        return True

    def _next_checked(self, search: Solutions) -> Assignment | bool:
        """The next assignment, or at the end whether the search was complete."""
        try:
            return self.session.checked(next(search), self.cuts)
        except StopIteration as end:
            return bool(end.value)
        except SolverError as error:
            if self.session.doubt is None:
                raise
            self.breakdown = str(error).strip().splitlines()[-1]
            return False

    def _add(self, cuts: list[Constraint]) -> None:
        self.session.post(cuts)
        self.cuts += cuts
