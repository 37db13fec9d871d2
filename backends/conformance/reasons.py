"""Does the native engine give true reasons, and with learning find what enumeration finds?"""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from random import Random
from typing import Any

from cparena.backends.conformance.sampler import Case, ConformanceError, Sampler
from cparena.backends.conformance.semantics import check_semantics
from cparena.backends.constraints import Constraint
from cparena.backends.modelling.assignment import Assignment
from cparena.backends.modelling.errors import SolverError
from cparena.backends.modelling.expressions import IntVar, total
from cparena.backends.modelling.model import Model
from cparena.backends.modelling.search import VALUE_ORDERS, Luby, Phase
from cparena.backends.solving.enumeration import count_solutions
from cparena.backends.solving.solve import solve

_CHECKED: dict[str, Any] = {"learning": True, "check_reasons": True}
_MOST_ASSIGNMENTS = 4000
TECHNIQUES = ("neighbourhoods", "cores", "lp", "presolve", "probing", "propagators")


def technique_mix(seed: int) -> dict[str, Any]:
    """Options of `native` that switch each technique of its free search on or off."""
    rng = Random(f"techniques {seed}")
    return {name: rng.random() < 0.6 for name in TECHNIQUES}


def check_reasons(case: Case) -> None:
    """The constraint by itself, under searches that reach its values in many orders."""
    rng = Random(case.seed)
    try:
        for order in ("random", rng.choice(VALUE_ORDERS), rng.choice(VALUE_ORDERS)):
            xs = rng.sample(case.model.variables, len(case.model.variables))
            case.model.search(Phase(xs, "random", order))
            check_semantics(case, "native", **_CHECKED)
        check_semantics(case, "native", **_CHECKED, follow_search=False)  # it has rules of its own
    finally:
        case.model.strategy = None


class _Sharing(Sampler):
    """Draws the same variables again and again, so that the constraints get in each other's way."""

    def variable(self, values: Sequence[int] | None = None) -> IntVar:
        pool = set(self.universe if values is None else values)
        earlier = [
            x
            for x, domain in self.domains.items()
            if pool.issuperset(domain) and (values is None or x.size == len(domain))
        ]
        size = math.prod(map(len, self.domains.values()))
        if earlier and (size * len(pool) > _MOST_ASSIGNMENTS or self.chance(0.5)):
            return self.random.choice(earlier)
        return super().variable(values)


def entangled_model(seed: int, kinds: Sequence[type[Constraint]]) -> tuple[Model, int, int | None]:
    """Of several of these constraints. With it, by enumeration, its count and its optimum."""
    draw, rng = _Sharing(seed), Random(seed)
    m, rows = draw.model, list[dict[IntVar, int]]([{}])
    for _ in range(12):
        count, known = len(m.variables), len(m.constraints)
        constraint = rng.choice(kinds).sample(draw)
        new = m.variables[count:]
        choices = [draw.domains[x] for x in new]
        if draw.sequences or len(rows) * math.prod(map(len, choices)) > _MOST_ASSIGNMENTS:
            del m.variables[count:], m.constraints[known:], draw.sequences[:]
            draw.domains = {x: draw.domains[x] for x in m.variables}
            continue
        tails = [dict(zip(new, tail, strict=True)) for tail in itertools.product(*choices)]
        rows = [row | tail for row in rows for tail in tails]
        kept = [row for row in rows if Assignment(row).satisfies(constraint)]
        if kept or rng.random() < 0.03:
            m.add(constraint)
            rows = kept
    if rng.random() < 0.7:
        xs = rng.sample(m.variables, len(m.variables))
        m.search(
            Phase(xs, "random", rng.choice(VALUE_ORDERS)), restarts=rng.choice([None, Luby(1)])
        )
    m.minimize(objective := total(rng.randint(-3, 3) * x for x in m.variables))
    return m, len(rows), min((Assignment(row)[objective] for row in rows), default=None)


def check_learning(seed: int, kinds: Sequence[type[Constraint]]) -> int:
    """On a model of several of these constraints. Gives the number of conflicts that it took."""
    m, count, best = entangled_model(seed, kinds)
    (plain := m.copy()).set_objectives([])
    try:
        counted = count_solutions(plain, seed=seed, **_CHECKED)
        result = solve(m, seed=seed, **_CHECKED, **technique_mix(seed))
    except SolverError as error:
        raise ConformanceError(f"seed {seed}: {error}\n{m!r}") from None
    found = counted.solutions, str(result.status), result.objective
    if found != (expected := (count, "optimal" if count else "infeasible", best)):
        raise ConformanceError(f"seed {seed}: learning gave {found} for {expected}\n{m!r}")
    return counted.statistics["failures"] + result.statistics["failures"]
