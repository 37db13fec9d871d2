"""Do the filters of a sequence keep each solution of its domain, also after backtracking?"""

from __future__ import annotations

import random
from collections.abc import Collection, Sequence
from typing import TYPE_CHECKING, cast

from cparena.backends.conformance.sampler import Case
from cparena.backends.modelling.assignment import Assignment
from cparena.backends.solving.session import Session

if TYPE_CHECKING:
    from cparena.backends.native.backend import Native
    from cparena.backends.native.propagators.sequence.domain import SequenceDomain

_STEPS = 20


def derives(
    members: Sequence[int], inserts: Collection[tuple[int, int]], order: Sequence[int], ends: int
) -> bool:
    """Definition 1: whether insertions (element, predecessor) lead from members to order."""
    if len(order) <= len(members):
        return list(order) == list(members)
    return any(
        derives(members, inserts, [*order[:k], *order[k + 1 :]], ends)
        for k, element in enumerate(order)
        if element not in members and (element, order[k - 1] if k else ends) in inserts
    )


def check_sequence_filters(case: Case) -> None:
    """Walk a random tree of the operations of Tables 1 and 2, and compare with enumeration."""
    session = Session(case.model, "native", None, 0, {})
    session.load()
    native = cast("Native", session.backend)
    domains = {sequence: native.builder.routes[sequence].domain for sequence in case.sequences}
    spelled = {x for sequence in case.sequences for x in sequence.successors}
    plain = [x for x in case.domains if x not in spelled]
    rng = random.Random(case.seed)

    def within(candidates: list[Assignment]) -> list[Assignment]:
        kept = [s for s in candidates if all(native.domains.contains(x, s[x]) for x in plain)]
        for sequence, domain in domains.items():
            members, inserts = domain.members(), set(domain.inserts())
            required = set(domain.required())
            kept = [
                s
                for s in kept
                if required <= set(s[sequence])
                and derives(members, inserts, s[sequence], sequence.size)
            ]
        return kept

    every = [Assignment(dict(zip(case.domains, row, strict=True))) for row in case.solutions]
    consistent = not session.is_refuted and native.engine.settle_root()
    expected, levels = every, []
    for _ in range(_STEPS):
        if (within(every) if consistent else []) != expected:
            raise case.failure(f"pruned too much: it lost one of {expected}")
        if consistent:
            levels.append(expected)
            bound = all(domain.is_bound() for domain in domains.values())
            if bound and not expected and all(native.domains.size(x) == 1 for x in plain):
                raise case.failure(
                    f"pruned too little: it accepts {[d.members() for d in domains.values()]}"
                )
        if not levels:
            return
        while len(levels) > 1 and rng.random() < 0.15:
            levels.pop()
        native.engine.backtrack(len(levels) - 1)
        if within(every) != levels[-1]:
            raise case.failure("backtracking did not restore the domain")
        native.engine.store.push()
        consistent = _change(rng.choice(list(domains.values())), rng, raw=case.seed % 2 == 1)
        if consistent and plain and native.domains.size(x := rng.choice(plain)) > 1:
            native.domains.remove(x, rng.choice(native.domains[x]))
        expected = within(every) if consistent else []
        consistent = consistent and native.engine.fixpoint()


def _change(domain: SequenceDomain, rng: random.Random, raw: bool) -> bool:
    """With `raw`, insertions are removed at will, so that some elements can only follow others."""
    if not (inserts := domain.inserts()):
        return True
    element, _ = rng.choice(inserts)
    if raw and rng.random() < 0.5:
        return all(domain.remove_insert(*pair) for pair in rng.sample(inserts, len(inserts) // 3))
    if (places := domain.current_inserts(element)) and rng.random() < 0.7:
        return domain.insert(element, rng.choice(places))
    return domain.require(element) if rng.random() < 0.7 else domain.exclude(element)
