"""`relax`: the linear relaxation of a model, for bounds and reduced costs."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import closing
from dataclasses import dataclass
from typing import TYPE_CHECKING, cast

from cparena.backends.constraints import Constraint, Linear
from cparena.backends.modelling.derived import Function
from cparena.backends.modelling.errors import ModelError, TimeUp
from cparena.backends.modelling.expressions import IntVar, whole_terms
from cparena.backends.modelling.model import Model
from cparena.backends.rows.forms import Stage
from cparena.backends.solving.session import Session
from cparena.backends.solving.workers import in_child

if TYPE_CHECKING:
    from cparena.backends.mip.highs import Highs


@dataclass(frozen=True)
class Relaxation:
    """A reduced cost is the bound's change for each unit that a variable rises.

    A dual is its change for each unit that a linear constraint's `bound` rises. A constraint is
    stored with its variables on the left of `<=` or `==`, so `x >= 2` is `-x <= -2`.
    """

    bound: float
    values: Mapping[IntVar, float]
    reduced_costs: Mapping[IntVar, float]
    duals: Mapping[Constraint, float]


def relax(model: Model, time_limit: float | None = None) -> Relaxation | None:
    """Of the form that the MIP backends get, without lazy cuts. None if it is infeasible.

    The figures are HiGHS's, in floating point. Of several objectives it takes the first. It
    raises `TimeUp` at the limit.
    """
    if model.objective is None:
        raise ModelError("a relaxation needs an objective")
    session = Session(model, "highs", time_limit, 0, {})
    highs, constant = cast("Highs", session.backend), float(model.objective.exact()[1])
    unit = (-1 if model.maximizing else 1) / whole_terms(model.objective)[1]
    session.set_objective()
    highs.stage = Stage.INTEGER  # every column and row, in their own order

    def is_plain(row: Linear) -> bool:
        """One with functions in it is several rows, and has no dual."""
        return not any(isinstance(x, Function) for x in row.scope)

    rows: dict[Constraint, tuple[int, float]] = {}
    linear = [
        c
        for c in session.model.constraints
        if isinstance(c, Linear) and c.relation != "!=" and is_plain(c)
    ]

    def watched() -> Iterator[Constraint]:
        has_dual = set(linear)
        for constraint in session.model.constraints:
            before = len(highs.rows)
            yield constraint
            if constraint in has_dual and len(highs.rows) > before:
                assert isinstance(constraint, Linear)
                # Lowering has divided the row by its common factor.
                first = next(w for x, w in constraint.terms.items() if w and x.size > 1)
                written = first / constraint.scale
                rows[constraint] = len(highs.rows) - 1, highs.rows[-1].weights[0] / written

    session.load(watched())
    if session.is_refuted:
        return None
    with closing(in_child(highs.solve_relaxation, session.deadline, lambda _: None)) as messages:
        for answer in messages:
            if answer is None:
                return None
            bound, values, reduced_costs, row_duals = answer
            return Relaxation(
                unit * bound + constant,
                {x: values[highs.columns[x]] for x in model.variables},
                {x: unit * reduced_costs[highs.columns[x]] for x in model.variables},
                dict.fromkeys(linear, 0.0)
                | {c: unit * row_duals[k] * f for c, (k, f) in rows.items()},
            )
    raise TimeUp
