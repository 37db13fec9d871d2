"""SCIP, through PySCIPOpt. Lazy cuts come from a constraint handler."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache
from typing import Any, ClassVar

import pyscipopt
from pyscipopt import SCIP_EVENTTYPE, SCIP_RESULT

from cparena.backends.mip.branch_and_cut import BranchAndCut, Ending, Referee
from cparena.backends.modelling.errors import OptionError, SolverError, unknown_name
from cparena.backends.rows.program import Row
from cparena.backends.solving.backend import SafeRange

_LAST = -9_000_000  # a priority below that of linear rows and integrality
# Reductions that argue from the rows at hand would lose the solutions that are left after a cut.
_WITH_CUTS = {"misc/usesymmetry": 0, "constraints/components/maxprerounds": 0}
_RESERVED = ("limits/", "numerics/", "randomization/", "misc/", "reoptimization/")


@cache
def _parameters() -> dict[str, Any]:
    known = pyscipopt.Model().getParams()
    return {name: value for name, value in known.items() if not name.startswith(_RESERVED)}


def _as_constraint(row: Row, columns: list[Any]) -> Any:
    terms = zip(row.columns, row.weights, strict=True)
    left = pyscipopt.quicksum(weight * columns[k] for k, weight in terms)
    return left == row.bound if row.is_equation else left <= row.bound


class _LazyCuts(pyscipopt.Conshdlr):  # type: ignore[misc]
    def __init__(self, referee: Referee, columns: list[Any]) -> None:
        self.referee, self.columns = referee, columns

    def _violated(self, solution: Any) -> list[Row]:
        return self.referee.violated([self.model.getSolVal(solution, x) for x in self.columns])

    def conscheck(self, _: Any, solution: Any, *details: Any) -> dict[str, Any]:
        return {
            "result": SCIP_RESULT.INFEASIBLE if self._violated(solution) else SCIP_RESULT.FEASIBLE
        }

    def consenfolp(self, _: Any, count: int, is_infeasible: bool, *more: Any) -> dict[str, Any]:
        rows = [] if is_infeasible else self._violated(None)
        for row in rows:
            self.model.addCons(_as_constraint(row, self.columns))
        return {"result": SCIP_RESULT.CONSADDED if rows else SCIP_RESULT.FEASIBLE}

    consenfops = consenfolp

    def conslock(self, _: Any, kind: Any, up: int, down: int) -> None:
        """A cut may push any column either way."""
        for x in self.columns:
            self.model.addVarLocksType(self.model.getTransformedVar(x), kind, up + down, up + down)


class Scip(BranchAndCut):
    """Takes SCIP's parameters as options, under their own names, such as `presolving/maxrounds`."""

    # Its tolerances are relative, so a row that is large may be off by a whole unit.
    safe_range = SafeRange(
        value=10**4, coefficient=10**4, activity=10**5, cost=10**6, objective=10**8
    )
    defaults: ClassVar = {"cuts": "inside"}

    @classmethod
    def check_options(cls, options: Mapping[str, Any]) -> None:
        super().check_options({k: value for k, value in options.items() if "/" not in k})
        for name in filter(lambda name: "/" in name, options):
            if name not in _parameters():
                hint = unknown_name("parameter", name, _parameters()).partition(" Known:")[0]
                raise OptionError(f"{hint} Those under {', '.join(_RESERVED)} are ours to set")
            try:
                pyscipopt.Model().setParam(name, options[name])
            except (ValueError, TypeError):
                raise OptionError(f"SCIP does not take {name} = {options[name]!r}") from None

    def hand_over(self) -> Any:
        program = pyscipopt.Model()
        program.hideOutput()
        lows, highs, costs, rows, continuous = self.form.program
        columns = []
        for k, (low, high, cost) in enumerate(zip(lows, highs, costs, strict=True)):
            kind = "C" if k in continuous else "B" if (low, high) == (0, 1) else "I"
            columns.append(program.addVar("", kind, low, high, cost))
        for row in rows:
            program.addCons(_as_constraint(row, columns))
        return program, columns

    def optimize(self, program: Any, referee: Referee) -> Ending:
        (scip, columns), task = program, self.task
        scip.setParams(
            {
                "limits/time": min(task.deadline.remaining, 1e9),
                "randomization/randomseedshift": task.seed,
                "misc/catchctrlc": False,
                "numerics/feastol": self.integrality_tolerance,
                **self.parameters,
                **(_WITH_CUTS if self.cuts_inside_search else {}),
            }
        )

        def report(*_: Any) -> None:
            best = scip.getBestSol()
            referee.report([scip.getSolVal(best, x) for x in columns])

        if self.cuts_inside_search:
            handler = _LazyCuts(referee, columns)
            scip.includeConshdlr(
                handler, "lazy", "", enfopriority=_LAST, chckpriority=_LAST, needscons=False
            )
        else:
            scip.attachEventHandlerCallback(report, [SCIP_EVENTTYPE.BESTSOLFOUND])
        if task.on_bound is not None:
            scip.attachEventHandlerCallback(
                lambda *_: referee.report_bound(scip.getDualbound()),
                [SCIP_EVENTTYPE.DUALBOUNDIMPROVED],
                "bounds",
            )
        if task.start:
            start = scip.createPartialSol()
            for k, value in self.start().items():
                scip.setSolVal(start, columns[k], value)
            scip.addSol(start)
        scip.optimize()
        if (status := scip.getStatus()) not in ("optimal", "infeasible", "timelimit"):
            raise SolverError(f"SCIP ended with the status {status}")
        if scip.getNSols() and not self.cuts_inside_search:
            report()
        return Ending(status != "timelimit", scip.getDualbound(), scip.getNTotalNodes())
