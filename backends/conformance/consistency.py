"""Does a native propagator prune what it claims, and no more, also after backtracking?"""

from __future__ import annotations

import itertools
import math
import random
from typing import TYPE_CHECKING, cast

from cparena.backends.conformance.insertions import check_sequence_filters
from cparena.backends.conformance.sampler import Case
from cparena.backends.modelling.assignment import Assignment
from cparena.backends.modelling.constraint import MAX_ENCODED_VALUES, Consistency
from cparena.backends.modelling.expressions import IntVar
from cparena.backends.solving.session import Session

if TYPE_CHECKING:
    from cparena.backends.native.backend import Native

_Domains = dict[IntVar, list[int]]
_STEPS = 14
_MAX_SUPPORTS = 5000


def check_consistency(case: Case) -> None:
    """Walk up and down a random search tree, and compare each fixpoint with enumeration."""
    if case.sequences:
        check_sequence_filters(case)
        return
    session = Session(case.model, "native", None, 0, {"learning": False})
    session.load()
    native = cast("Native", session.backend)
    engine, current = native.engine, native.domains
    rng = random.Random(case.seed)
    consistent = not session.is_refuted and native.engine.settle_root()
    given = case.domains
    unclaimed = {case.constraint.consistency(x) for x in given} == {Consistency.CHECK}
    levels: list[_Domains] = []
    for _ in range(_STEPS):
        reached = None
        if consistent:
            reached = {x: [v for v in given[x] if current.contains(x, v)] for x in given}
        # A decomposition that claims no consistency may leave its own variables to the search.
        undecided = unclaimed and any(current.size(x) > 1 for x in current.handles)
        _compare(case, given, reached, undecided)
        if reached is not None:
            levels.append(reached)
        while levels and ((rng.random() < 0.2 and len(levels) > 1) or not _open(levels[-1])):
            levels.pop()
        if not levels:
            return
        engine.backtrack(len(levels) - 1)
        if any(not current.contains(x, v) for x, values in levels[-1].items() for v in values):
            raise case.failure("backtracking did not restore the domains")
        engine.store.push()
        given = dict(levels[-1])
        for x in rng.sample(_open(given), min(len(_open(given)), rng.randint(1, 2))):
            given[x] = _prune(x, given[x], native, rng)
        consistent = engine.fixpoint()


def _open(domains: _Domains) -> list[IntVar]:
    return [x for x, values in domains.items() if len(values) > 1]


def _prune(x: IntVar, values: list[int], native: Native, rng: random.Random) -> list[int]:
    pivot = rng.randrange(1, len(values))
    match rng.randrange(3 if x.size > MAX_ENCODED_VALUES else 5):
        case 0:
            native.domains.at_least(x, values[pivot])
            return values[pivot:]
        case 1:
            native.domains.at_most(x, values[pivot - 1])
            return values[:pivot]
        case 2:
            kept = rng.choice(values)
            native.domains.fix(x, kept)
            return [kept]
    lost = rng.choice(values)
    native.domains.remove(x, lost)
    return [v for v in values if v != lost]


def _within(row: tuple[int, ...], domains: _Domains) -> bool:
    return all(v in values for v, values in zip(row, domains.values(), strict=True))


def _compare(case: Case, given: _Domains, reached: _Domains | None, undecided: bool) -> None:
    for row in case.solutions:
        if _within(row, given) and not (reached is not None and _within(row, reached)):
            raise case.failure(f"pruned too much: from {given} it lost the solution {row}")
    if reached is None or undecided:
        return
    if not _open(reached) and not any(_within(row, reached) for row in case.solutions):
        raise case.failure(f"pruned too little: it accepts {reached}")
    scope = [x for x in case.constraint.scope if x.size > 1]
    plain = all(x in reached and x.size <= MAX_ENCODED_VALUES for x in scope)
    if plain and len(set(scope)) == len(scope):
        _check_claims(case, reached, scope)


def _check_claims(case: Case, reached: _Domains, scope: list[IntVar]) -> None:
    claims = {x: case.constraint.consistency(x) for x in scope}
    ranges = [
        values if claims.get(x) in (None, Consistency.DOMAIN) else range(values[0], values[-1] + 1)
        for x, values in reached.items()
    ]
    if math.prod(map(len, ranges)) > _MAX_SUPPORTS:
        return
    supported: set[tuple[int, int]] = set()
    for row in itertools.product(*ranges):
        if case.constraint.holds(Assignment(dict(zip(reached, row, strict=True)))):
            supported.update(enumerate(row))
    for column, (x, values) in enumerate(reached.items()):
        promised = {Consistency.DOMAIN: values, Consistency.BOUNDS: [values[0], values[-1]]}
        for v in promised.get(claims.get(x, Consistency.CHECK), []):
            if (column, v) not in supported:
                raise case.failure(f"pruned too little: {x!r} = {v} has no support in {reached}")
