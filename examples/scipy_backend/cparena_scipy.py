"""A whole backend in an outside package. After `pip install examples/scipy_backend`, it is `scipy`.

It takes only linear rows. Lowering decomposes every other constraint, and `solve` adds the lazy
cuts, the enumeration and the checks.
"""

from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import lil_array

from cparena.backends import Backend, IntVar, Limits, SafeRange, Solutions, SolverError, Task
from cparena.backends.constraints import Constraint, Linear

OPTIMAL, TIME_LIMIT, INFEASIBLE = range(3)


class ScipyMilp(Backend):
    limits = Limits(value=10**6, coefficient=10**5, activity=10**9)
    # It computes in floating point, so past these an exact solver must confirm its proofs.
    safe_range = SafeRange(
        value=10**4, coefficient=10**4, activity=10**7, cost=10**4, objective=10**7
    )
    defaults: ClassVar = {"presolve": False}  # up to SciPy 1.15 at least, it can lose a row
    takes_holes = False
    takes_strong_rows = True
    takes_symmetry_breaking = False

    def __init__(self, task: Task, options: Mapping[str, Any]) -> None:
        super().__init__(task, options)
        self.columns: dict[IntVar, int] = {}
        self.rows: list[Linear] = []

    def accepts(self, constraint: Constraint) -> bool:
        return isinstance(constraint, Linear) and constraint.relation != "!="

    def prefers_linear(self, constraint: Constraint) -> bool:
        return True

    def add_variable(self, x: IntVar) -> None:
        self.columns[x] = len(self.columns)

    def add_constraint(self, constraint: Constraint) -> None:
        assert isinstance(constraint, Linear)
        self.rows.append(constraint)

    def search(self) -> Solutions:
        if not self.columns:
            yield []
            return True
        matrix = lil_array((len(self.rows), len(self.columns)))
        for number, row in enumerate(self.rows):
            for x, weight in row.terms.items():
                matrix[number, self.columns[x]] = weight
        lower = [row.bound if row.relation == "==" else -np.inf for row in self.rows]
        answer = milp(
            [(self.task.objective or {}).get(x, 0) for x in self.columns],
            integrality=np.ones(len(self.columns), int),
            bounds=Bounds([x.low for x in self.columns], [x.high for x in self.columns]),
            constraints=LinearConstraint(matrix.tocsr(), lower, [row.bound for row in self.rows]),
            options={
                "time_limit": self.task.deadline.remaining,
                "mip_rel_gap": 0,
                "presolve": self.options["presolve"],
            },
        )
        if answer.status not in (OPTIMAL, TIME_LIMIT, INFEASIBLE):
            raise SolverError(answer.message)
        if answer.x is not None:
            yield [round(answer.x[self.columns[x]]) for x in self.task.variables]
        return bool(answer.status != TIME_LIMIT)
