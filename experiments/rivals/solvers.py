"""CP-SAT directly and MIP solvers through PuLP, under the limits that our backends get."""

from __future__ import annotations

import itertools
from typing import Any

from cparena.backends import Deadline


class CpSat:
    add: Any
    minimize: Any
    total: Any

    def __init__(self, deadline: Deadline, seed: int, parameters: dict[str, Any]) -> None:
        from ortools.sat.python import cp_model

        self.model: Any = cp_model.CpModel()
        self.solver: Any = cp_model.CpSolver()
        self.deadline, self.proved = deadline, False
        for name, value in {"num_workers": 1, "random_seed": seed, **parameters}.items():
            setattr(self.solver.parameters, name, value)
        self.add, self.minimize = self.model.add, self.model.minimize
        self.total, self.value = cp_model.LinearExpr.sum, self.solver.value

    def integer(self, least: int, most: int) -> Any:
        return self.model.new_int_var(least, most, "")

    amount = integer

    def flag(self) -> Any:
        return self.model.new_bool_var("")

    def solve(self) -> bool:
        """Whether there is a solution to read."""
        self.solver.parameters.max_time_in_seconds = self.deadline.remaining
        status = self.solver.status_name(self.solver.solve(self.model))
        self.proved = status in ("OPTIMAL", "INFEASIBLE")
        return status in ("OPTIMAL", "FEASIBLE")


class Pulp:
    """A subclass names the solver. Each keeps its own defaults, but closes the gap to 0."""

    add: Any
    minimize: Any
    total: Any

    def __init__(self, deadline: Deadline, seed: int, parameters: dict[str, Any]) -> None:
        import pulp

        self.pulp, self.problem = pulp, pulp.LpProblem()
        self.deadline, self.seed, self.parameters, self.proved = deadline, seed, parameters, False
        self.add, self.minimize = self.problem.addConstraint, self.problem.setObjective
        self.total = pulp.lpSum
        self._names = map("x{}".format, itertools.count())

    def integer(self, least: int, most: int) -> Any:
        return self.problem.add_variable(next(self._names), least, most, "Integer")

    def amount(self, least: float, most: float) -> Any:
        """A quantity that need not be declared whole."""
        return self.problem.add_variable(next(self._names), least, most)

    def flag(self) -> Any:
        return self.integer(0, 1)

    def value(self, x: Any) -> int:
        return round(float(self.pulp.value(x) or 0))

    def command(self, **limits: Any) -> Any:
        raise NotImplementedError

    def solve(self) -> bool:
        """Whether there is a solution to read."""
        self.problem.solve(self.command(msg=False, timeLimit=self.deadline.remaining, gapRel=0))
        status, pulp = self.problem.sol_status, self.pulp
        is_infeasible = self.problem.status == pulp.LpStatusInfeasible
        self.proved = status == pulp.LpSolutionOptimal or is_infeasible
        self.proved &= not self.deadline.passed()  # cut short, CBC can say either
        return status in (pulp.LpSolutionOptimal, pulp.LpSolutionIntegerFeasible)


class Cbc(Pulp):
    def command(self, **limits: Any) -> Any:
        seeds = dict.fromkeys(["randomSeed", "randomCbcSeed"], self.seed + 1)
        options = [f"{name} {value}" for name, value in (seeds | self.parameters).items()]
        path = self.pulp.PULP_CBC_CMD.pulp_cbc_path
        return self.pulp.COIN_CMD(path=path, options=options, **limits)


class Highs(Pulp):
    def command(self, **limits: Any) -> Any:
        return self.pulp.HiGHS(threads=1, random_seed=self.seed, **self.parameters, **limits)


class Scip(Pulp):
    def command(self, **limits: Any) -> Any:
        options = {"randomization/randomseedshift": self.seed, **self.parameters}
        return self.pulp.SCIP_PY(options=[f"{k}={v}" for k, v in options.items()], **limits)


Solver = CpSat | Pulp
SOLVERS: dict[str, type[Solver]] = {"cpsat": CpSat, "cbc": Cbc, "highs": Highs, "scip": Scip}
