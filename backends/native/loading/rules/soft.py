"""The rule for soft constraints."""

from __future__ import annotations

import itertools
from collections.abc import Sequence

from cparena.backends.constraints import SoftAllDifferent, SoftCardinality, SoftFlow, SoftRegular
from cparena.backends.constraints.soft.base import Soft, SoftGlobal
from cparena.backends.constraints.soft.loads import takers
from cparena.backends.modelling.errors import Unsupported
from cparena.backends.native.kernel.bits import INFINITE
from cparena.backends.native.kernel.propagator import Propagator
from cparena.backends.native.kernel.store import Store
from cparena.backends.native.loading.builder import Builder, Rule, is_wide, refuse_bytes
from cparena.backends.native.propagators.edit_distance import EditDistance
from cparena.backends.native.propagators.min_cost_flow import MinCostFlow
from cparena.backends.native.propagators.value_loads import ValueLoads

MAX_COST = 2**56  # of all violations together, so that distances and potentials cannot overflow
MAX_NODES = 50_000_000


class SoftRule(Rule[Soft]):
    def accepts(self, soft: Soft) -> bool:
        return not isinstance(soft, SoftGlobal) or soft.encoding == "auto"

    def post(self, builder: Builder, soft: Soft) -> None:
        *xs, z = soft.scope
        refuse_bytes(200 * sum(x.size for x in xs), "the graph of a soft constraint")
        with_holes = [builder.copy(x, x.domain) if is_wide(x) else x for x in xs]
        builder.engine.post(_propagator(builder.store, soft, builder.distinct([*with_holes, z])))


def _propagator(store: Store, soft: Soft, handles: Sequence[int]) -> Propagator:
    """`handles` are those of the scope, whose last variable is z."""
    *xs, z = handles
    if isinstance(soft, SoftRegular):
        return _edit_distance(store, soft, xs, z)
    if isinstance(soft, SoftAllDifferent) or (
        isinstance(soft, SoftCardinality) and soft.measure == "val"
    ):
        return _value_loads(store, soft, xs, z)
    if isinstance(soft, SoftGlobal):
        # One changed variable takes one more violation arc at most.
        flow = soft.as_flow()
        return _flow(store, soft, flow, handles, max(arc.cost for arc in flow.arcs))
    assert isinstance(soft, SoftFlow)
    return _flow(store, soft, soft, handles, INFINITE)


def _flow(
    store: Store, soft: Soft, flow: SoftFlow, handles: Sequence[int], harmless: int
) -> Propagator:
    _refuse_past(sum(max(arc.cost, 1) * arc.capacity for arc in flow.arcs), MAX_COST, "its costs")
    variables = soft.scope[:-1]
    slots = {x: slot for slot, x in enumerate(variables)}
    pairs = [(slot, v) for slot, x in enumerate(variables) for v in x.domain]
    numbers: dict[tuple[int, int | None], int] = {pair: k for k, pair in enumerate(pairs)}
    tied, ties = [], []
    for arc in flow.arcs:
        if arc.variable is not None and (arc.value is None or arc.variable.can_be(arc.value)):
            tied.append(arc[:5])
            ties.append((slots[arc.variable], numbers.get((slots[arc.variable], arc.value), -1)))
    free = [arc[:5] for arc in flow.arcs if arc.variable is None]
    return MinCostFlow(store, handles[:-1], handles[-1], pairs, tied + free, ties, harmless)


def _value_loads(
    store: Store, soft: SoftAllDifferent | SoftCardinality, xs: Sequence[int], z: int
) -> Propagator:
    possible = takers(soft.xs)
    numbers = {v: k for k, v in enumerate(possible)}
    costs = [[soft.load_cost(v, load) for load in range(most + 1)] for v, most in possible.items()]
    listed = soft.ranges if isinstance(soft, SoftCardinality) else ()
    empty_cost = sum(soft.load_cost(v, 0) for v in listed)
    _refuse_past(empty_cost + sum(map(max, costs)), MAX_COST, "its costs")
    steps = [[after - before for before, after in itertools.pairwise(own)] for own in costs]
    arcs = [(slot, numbers[v]) for slot, x in enumerate(soft.xs) for v in x.domain]
    return ValueLoads(store, xs, z, arcs, list(possible), steps, empty_cost)


def _edit_distance(store: Store, soft: SoftRegular, xs: Sequence[int], z: int) -> Propagator:
    dfa, states = soft.dfa, len(soft.dfa.states)
    costs = (soft.substitution, soft.insertion, soft.deletion)
    _refuse_past(max(costs) * (len(xs) + 1) * states, MAX_COST, "its costs")
    _refuse_past((len(xs) + 1) * states, MAX_NODES, "its layered graph")
    moves = [(q, v, r) for q, row in enumerate(dfa.moves) for v, r in row.items()]
    words = max((x.size // 16 + 2 for x in soft.xs), default=0)
    allowed = costs if soft.edits else (soft.substitution, INFINITE, INFINITE)
    return EditDistance(store, xs, z, moves, states, dfa.finals, allowed, words)


def _refuse_past(size: int, limit: int, what: str) -> None:
    if size > limit:
        raise Unsupported(f"a soft constraint reaches {size:,} in {what}; the limit is {limit:,}")
