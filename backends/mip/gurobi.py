"""Gurobi, through gurobipy. Lazy cuts come from a callback."""

from __future__ import annotations

from typing import Any, ClassVar

import gurobipy
from gurobipy import GRB

from cparena.backends.mip.branch_and_cut import BranchAndCut, Ending, Referee
from cparena.backends.modelling.errors import SolverError, Unsupported
from cparena.backends.rows.program import Row

_PROVEN = (GRB.OPTIMAL, GRB.INFEASIBLE, GRB.INF_OR_UNBD)  # every column is bounded


def _parts(row: Row, columns: list[Any]) -> tuple[Any, str, int]:
    left = gurobipy.LinExpr(row.weights, [columns[k] for k in row.columns])
    return left, GRB.EQUAL if row.is_equation else GRB.LESS_EQUAL, row.bound


def _presolve_loses_solutions(environment: Any) -> bool:
    """That of 14.0.0 does. Only a trial tells whether a later one is mended."""
    with gurobipy.Model(env=environment) as trial:
        a, b, c, d = (trial.addVar(0, high, 0, GRB.INTEGER) for high in (4, 1, 1, 1))
        trial.addLConstr(988 * a + 915 * b - 927 * c + 947 * d == 3899)  # as at (3, 1, 1, 1)
        trial.setParam("Threads", 1)
        trial.optimize()
        return not trial.SolCount


class Gurobi(BranchAndCut):
    defaults: ClassVar = {
        "cuts": "inside", "MIPFocus": 0, "Presolve": -1, "Heuristics": 0.05, "Symmetry": -1,
        "CutPasses": -1, "Method": -1, "NumericFocus": 0,
    }  # fmt: skip

    @classmethod
    def check_options(cls, options: Any) -> None:
        super().check_options(cls._spelled(options))

    @classmethod
    def _spelled(cls, options: Any) -> dict[str, Any]:
        """Gurobi ignores letter case, and a config loses it."""
        names = {name.lower(): name for name in cls.defaults}
        return {names.get(name.lower(), name): value for name, value in options.items()}

    def hand_over(self) -> Any:
        try:
            environment = gurobipy.Env(params={"OutputFlag": 0})
            program = gurobipy.Model(env=environment)
        except gurobipy.GurobiError as error:
            raise SolverError(f"Gurobi does not start: {error}") from None
        lows, highs, costs, rows, continuous = self.form.program
        columns = [
            program.addVar(*facts, GRB.CONTINUOUS if k in continuous else GRB.INTEGER)
            for k, facts in enumerate(zip(lows, highs, costs, strict=True))
        ]
        for row in rows:
            program.addLConstr(*_parts(row, columns))
        for k, value in self.start().items():
            columns[k].Start = value
        program.update()
        return program, columns, environment

    def find_defect(self, program: Any) -> str | None:
        if self.options["Presolve"] == 0 or not _presolve_loses_solutions(program[-1]):
            return None
        version = ".".join(map(str, gurobipy.gurobi.version()))
        return f"the presolve of Gurobi {version} loses solutions (that of 13.0.3 does not)"

    def optimize(self, program: Any, referee: Referee) -> Ending:
        (gurobi, columns, _), task = program, self.task
        settings = {
            "TimeLimit": min(task.deadline.remaining, 1e9),
            "Threads": task.threads,
            "Seed": task.seed,
            "MIPGap": 0,  # by default it calls a gap of 1e-4 optimal
            "IntFeasTol": self.integrality_tolerance,
            "LazyConstraints": int(self.cuts_inside_search),
        }
        for name, value in (settings | self.parameters).items():
            gurobi.setParam(name, value)

        def on_event(_: Any, where: int) -> None:
            if where == GRB.Callback.MIPSOL and self.cuts_inside_search:
                for row in referee.violated(gurobi.cbGetSolution(columns)):
                    gurobi.cbLazy(*_parts(row, columns))
            elif where == GRB.Callback.MIPSOL:
                referee.report(gurobi.cbGetSolution(columns))
            elif where == GRB.Callback.MIP and task.on_bound is not None:
                referee.report_bound(gurobi.cbGet(GRB.Callback.MIP_OBJBND))

        try:
            gurobi.optimize(on_event)
        except gurobipy.GurobiError as error:
            if error.errno != GRB.Error.SIZE_LIMIT_EXCEEDED:
                raise
            raise Unsupported(
                f"with {len(columns):,} variables and {gurobi.NumConstrs:,} rows, the model is "
                "past the size that Gurobi's bundled licence allows, which is 2,000 of each"
            ) from None
        if gurobi.Status not in (*_PROVEN, GRB.TIME_LIMIT):
            raise SolverError(f"Gurobi ended with the status {gurobi.Status}")
        if gurobi.SolCount and self.cuts_inside_search:  # presolve may find one without a word
            if referee.violated([x.X for x in columns]):
                raise SolverError("Gurobi's solution violates a lazy cut")
        elif gurobi.SolCount:
            referee.report([x.X for x in columns])
        bound = getattr(gurobi, "ObjBound", float("inf"))
        return Ending(gurobi.Status in _PROVEN, bound, round(gurobi.NodeCount))
