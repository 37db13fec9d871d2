"""Search, check and cut, again and again until the solver's answer passes every lazy cut."""

from __future__ import annotations

from contextlib import closing

from cparena.backends.modelling.constraint import Constraint
from cparena.backends.modelling.errors import SolverError
from cparena.backends.solving.backend import Solutions
from cparena.backends.solving.incumbent import Incumbent
from cparena.backends.solving.session import Candidate, Session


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
            if self.session.is_refuted:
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
        inside = session.backend.cuts_inside_search
        pending: list[Candidate] = []
        with closing(session.backend.search()) as search:
            while isinstance(found := self._next_examined(search), Candidate):
                if found.is_solution:
                    incumbent.offer(found.assignment)
                if found.cuts or found.refutations:
                    pending.append(found)
                if inside:
                    self._add(pending)
                if self._satisfied or (session.model.objective is None and not inside):
                    search.close()  # a solver on another thread may still read its model
                    self._add(pending)
                    return True
                if session.is_refuted or incumbent.proven:
                    return True
        incumbent.raise_bound(session.backend.bound)
        if found and not any(candidate.refutations for candidate in pending):
            # The solver's optimum is among the rejected, or is the incumbent.
            least = min((incumbent.cost(c.assignment) for c in pending), default=None)
            best = session.task.best
            incumbent.proven = least is None or (best is not None and best <= least)
            if incumbent.proven:
                return True
            incumbent.raise_bound(least)
        # A later search would meet the same refutation again, even if this one gave up.
        self._add(pending if found else [c._replace(cuts=[]) for c in pending if c.refutations])
        return found

    def _next_examined(self, search: Solutions) -> Candidate | bool:
        """The next assignment, or at the end whether the search was complete."""
        try:
            return self.session.examine(next(search), self.cuts)
        except StopIteration as end:
            return bool(end.value)
        except SolverError as error:
            if self.session.doubt is None:
                raise
            self.breakdown = str(error).strip().splitlines()[-1]
            return False

    def _add(self, pending: list[Candidate]) -> None:
        """Post what they call for, and empty the list."""
        unposted = self.session.lowering.flattening.unposted
        for candidate in pending:
            self.session.post(
                [*candidate.cuts, *(c for c in candidate.refutations if c in unposted)]
            )
            self.cuts += candidate.cuts
        pending.clear()
