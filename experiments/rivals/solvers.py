"""CP-SAT and HiGHS through their own interfaces, under the limits that our backends get."""

from __future__ import annotations

from typing import Any

from backends import Deadline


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

    def flag(self) -> Any:
        return self.model.new_bool_var("")

    def solve(self) -> bool:
        """Whether there is a solution to read."""
        self.solver.parameters.max_time_in_seconds = self.deadline.remaining
        status = self.solver.status_name(self.solver.solve(self.model))
        self.proved = status in ("OPTIMAL", "INFEASIBLE")
        return status in ("OPTIMAL", "FEASIBLE")


class Highs:
    add: Any
    total: Any

    def __init__(self, deadline: Deadline, seed: int, parameters: dict[str, Any]) -> None:
        import highspy

        self.highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        self.deadline, self.proved = deadline, False
        settings = {"output_flag": False, "threads": 1, "random_seed": seed, "mip_rel_gap": 0.0}
        for name, value in (settings | parameters).items():
            self.highs.setOptionValue(name, value)
        self.add, self.total = self.highs.addConstr, self.highs.qsum
        self._values: list[float] = []

    def integer(self, least: int, most: int) -> Any:
        return self.highs.addIntegral(least, most)

    def flag(self) -> Any:
        return self.highs.addBinary()

    def minimize(self, objective: Any) -> None:
        self.highs.setObjective(objective)

    def value(self, x: Any) -> int:
        return round(self._values[int(x.index)])

    def solve(self) -> bool:
        self.highs.setOptionValue("time_limit", self.deadline.remaining)
        self.highs.run()
        self.proved = self.highs.getModelStatus().name in ("kOptimal", "kInfeasible")
        self._values = list(self.highs.getSolution().col_value)
        return bool(self.highs.getInfo().primal_solution_status == 2)


Solver = CpSat | Highs
