"""HiGHS, in a child process, since it can overrun its own time limit by seconds."""

from __future__ import annotations

import itertools
from contextlib import closing
from typing import Any, ClassVar

import highspy
import numpy as np

from cparena.backends.mip.program import MipBackend, Points, when_rising
from cparena.backends.modelling.errors import SolverError
from cparena.backends.rows.program import Program
from cparena.backends.solving.workers import LOADED, Send, in_child

_STATUS = highspy.HighsModelStatus
_FEASIBLE = 2


class Highs(MipBackend):
    defaults: ClassVar = {
        "presolve": "choose",
        "mip_heuristic_effort": 0.05,
        "mip_detect_symmetry": True,
    }
    choices: ClassVar = {"presolve": ("choose", "on", "off")}

    def whole_program(self) -> Program:
        """Its 0/1 arcs are integer. With continuous ones, it finds good rosters far later."""
        program = super().whole_program()
        wide = [k for k in program.continuous if program.highs[k] > 1]
        return program._replace(continuous=frozenset(wide))

    def points(self) -> Points:
        with closing(in_child(self._work, self.task.deadline, self.charge_loading)) as messages:
            for kind, content in messages:
                if kind == "solution":
                    yield content
                elif kind == "bound":
                    self.record_bound(content)
                else:
                    complete, bound, nodes = content
                    self.record_bound(bound)
                    self.tally(nodes=nodes)
                    return bool(complete)
        return False

    def _work(self, send: Send) -> None:
        highs = self.hand_over()
        send(LOADED)
        if self.task.objective is not None:
            highs.cbMipImprovingSolution.subscribe(
                lambda event: send(("solution", event.data_out.mip_solution.tolist()))
            )
        if self.task.on_bound is not None:
            tell = when_rising(lambda bound: send(("bound", bound)))
            highs.cbMipInterrupt.subscribe(lambda event: tell(event.data_out.mip_dual_bound))
        highs.setOptionValue("time_limit", self.task.deadline.remaining)
        highs.run()
        status, info = highs.getModelStatus(), highs.getInfo()
        if status not in (_STATUS.kOptimal, _STATUS.kInfeasible, _STATUS.kTimeLimit):
            raise SolverError(f"HiGHS ended with {highs.modelStatusToString(status)}")
        if info.primal_solution_status == _FEASIBLE:
            send(("solution", list(highs.getSolution().col_value)))
        complete = status != _STATUS.kTimeLimit
        send(("end", (complete, info.mip_dual_bound, max(info.mip_node_count, 0))))

    def solve_relaxation(self, send: Send) -> None:
        """Sends (bound, values, reduced costs, duals), or None if it is infeasible."""
        highs = self.hand_over()
        send(LOADED)
        highs.setOptionValue("solve_relaxation", True)
        highs.setOptionValue("time_limit", self.task.deadline.remaining)
        highs.run()
        status, found = highs.getModelStatus(), highs.getSolution()
        if status in (_STATUS.kOptimal, _STATUS.kModelEmpty):
            bound = highs.getInfo().objective_function_value
            send((bound, list(found.col_value), list(found.col_dual), list(found.row_dual)))
        elif status == _STATUS.kInfeasible:
            send(None)
        elif status != _STATUS.kTimeLimit:
            raise SolverError(f"HiGHS ended with {highs.modelStatusToString(status)}")

    def hand_over(self) -> Any:
        task, (lows, tops, costs, rows, continuous) = self.task, self.form.program
        program = highspy.HighsLp()
        program.num_col_, program.num_row_ = len(costs), len(rows)
        program.col_cost_ = np.array(costs, float)
        program.col_lower_, program.col_upper_ = np.array([lows, tops], float)
        kinds = highspy.HighsVarType.kInteger, highspy.HighsVarType.kContinuous
        program.integrality_ = [kinds[k in continuous] for k in range(len(costs))]
        program.row_lower_ = [row.bound if row.is_equation else -np.inf for row in rows]
        program.row_upper_ = [row.bound for row in rows]
        matrix = program.a_matrix_
        matrix.format_ = highspy.MatrixFormat.kRowwise
        matrix.start_ = [0, *itertools.accumulate(len(row.columns) for row in rows)]
        matrix.index_ = [column for row in rows for column in row.columns]
        matrix.value_ = [weight for row in rows for weight in row.weights]
        highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        settings = {
            "output_flag": False,
            "threads": task.threads,
            "random_seed": task.seed,
            "mip_rel_gap": 0.0,  # by default it calls a gap of 1e-4 optimal
            "mip_feasibility_tolerance": self.integrality_tolerance,
            **self.options,
        }
        for name, value in settings.items():
            if highs.setOptionValue(name, value) == highspy.HighsStatus.kError:
                raise SolverError(f"HiGHS does not take {name} = {value!r}")
        highs.passModel(program)
        if start := self.start():
            columns = np.array(list(start), np.int32)
            highs.setSolution(len(columns), columns, np.array(list(start.values()), float))
        return highs
