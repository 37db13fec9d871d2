"""CP-SAT takes a hint as its first solution only if it covers every variable."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import closing

from ortools.sat.python import cp_model

from cparena.backends.modelling.deadline import Deadline
from cparena.backends.solving.workers import Send, in_thread

_SHARE = 0.25  # of the time that is left, at most
_CONFLICTS = 1000


def fix(model: cp_model.CpModel, values: Mapping[int, int]) -> cp_model.CpModel:
    """A copy in which the variables with these indices are fixed."""
    copy = model.clone()
    variables = copy.proto.variables
    for index, value in values.items():
        domain = variables[index].domain
        domain.clear()
        domain.extend([value, value])
    return copy


class Hints:
    def __init__(self, model: cp_model.CpModel) -> None:
        self.model = model
        self._known: list[list[int]] = []  # the last hint, and the last solution

    def note(self, solution: list[int]) -> None:
        self._known[1:] = [solution]

    def give(self, start: Mapping[int, int], deadline: Deadline) -> None:
        proto = self.model.proto
        proto.clear_solution_hint()
        if not start:
            return
        count = len(proto.variables)
        fitting = (
            values
            for values in self._known
            if len(values) == count and all(values[k] == v for k, v in start.items())
        )
        seconds = _SHARE * deadline.remaining
        if len(start) < count and (
            whole := next(fitting, None) or complete(self.model, start, seconds, deadline)
        ):
            self._known, start = [whole], dict(enumerate(whole))
        proto.solution_hint.vars.extend(list(start))
        proto.solution_hint.values.extend(list(start.values()))


def complete(
    model: cp_model.CpModel, values: Mapping[int, int], seconds: float, deadline: Deadline
) -> list[int] | None:
    """A short search with these variables fixed finds values for the rest."""
    fixed, solver = fix(model, values), cp_model.CpSolver()
    settings = solver.parameters
    settings.max_time_in_seconds = min(seconds, 1e9)
    settings.max_number_of_conflicts, settings.stop_after_first_solution = _CONFLICTS, True
    settings.num_workers, settings.catch_sigint_signal = 1, False
    settings.cp_model_probing_level = settings.symmetry_level = settings.linearization_level = 0

    def work(send: Send) -> None:
        if solver.solve(fixed) in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            send(list(solver.response_proto.solution))

    with closing(in_thread(work, solver.stop_search, deadline)) as messages:
        return next(messages, None)
