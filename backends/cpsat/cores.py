"""Which of some fixed 0/1 variables leave a model without a solution."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import closing

from ortools.sat.python import cp_model

from cparena.backends.modelling.deadline import Deadline
from cparena.backends.solving.workers import Send, in_thread


def blamed(model: cp_model.CpModel, values: Mapping[int, int], seconds: float) -> set[int]:
    """Their indices, or all of them if the time runs out.

    It searches without presolve, after which version 9.15 can name the wrong assumptions.
    """
    assuming, solver = model.clone(), cp_model.CpSolver()
    assuming.proto.clear_objective()
    assuming.proto.clear_solution_hint()
    indices = {index if value else ~index: index for index, value in values.items()}
    assuming.proto.assumptions.extend(list(indices))
    settings = solver.parameters
    settings.max_time_in_seconds, settings.cp_model_presolve = min(seconds, 1e9), False
    settings.num_workers, settings.catch_sigint_signal = 1, False

    def work(send: Send) -> None:
        if solver.solve(assuming) == cp_model.INFEASIBLE:
            send(solver.sufficient_assumptions_for_infeasibility())

    with closing(in_thread(work, solver.stop_search, Deadline(seconds))) as messages:
        literals = next(messages, None) or indices
    return {indices[own] for own in literals} if indices.keys() >= {*literals} else {*values}
