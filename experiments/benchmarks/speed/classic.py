"""OR-Tools' classic CP solver, for the speed comparison only.

It takes a model only where it has every constraint at our consistency. It has no domain
consistent AllDifferent or Cardinality.
"""

from time import monotonic
from typing import Any

from ortools.constraint_solver import pywrapcp

from cparena.backends import Model, Phase
from cparena.backends.constraints import Linear, Regular, Table


def count_classic(model: Model) -> tuple[int, int, float] | None:
    """Solutions, failures and seconds of search; None if it lacks a constraint."""
    solver: Any = pywrapcp.Solver("workload")
    own = {x: solver.IntVar(list(x.domain)) for x in model.variables}
    for constraint in model.constraints:
        match constraint:
            case Linear(relation="!=") if list(constraint.terms.values()) == [1, -1]:
                x, y = constraint.terms
                solver.Add(own[x] != own[y] + constraint.bound)
            case Table():
                solver.Add(
                    solver.AllowedAssignments(
                        [own[x] for x in constraint.xs], list(constraint.rows)
                    )
                )
            case Regular():
                dfa = constraint.dfa
                moves = [(s, v, t) for s, row in enumerate(dfa.moves) for v, t in row.items()]
                xs = [own[x] for x in constraint.xs]
                solver.Add(solver.TransitionConstraint(xs, moves, 0, list(dfa.finals)))
            case _:
                return None
    assert model.strategy is not None
    [phase] = model.strategy.phases
    assert isinstance(phase, Phase)
    select = solver.CHOOSE_MIN_SIZE if phase.select == "first-fail" else solver.CHOOSE_FIRST_UNBOUND
    value = solver.ASSIGN_MAX_VALUE if phase.value == "max" else solver.ASSIGN_MIN_VALUE
    search = solver.Phase([own[x] for x in phase.variables], select, value)
    keep_going = solver.LastSolutionCollector()  # counts inside C++, with no call back to Python
    started = monotonic()
    solver.Solve(search, [keep_going])
    # It counts leaving each solution as a failure.
    return solver.Solutions(), solver.Failures() - solver.Solutions(), monotonic() - started
