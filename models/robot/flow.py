"""The network flow model of section 3: equations (1) to (12)."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Iterator

from cparena.backends import Arc, Assignment, ExtendPath, IntVar, Model, Unsupported, total
from cparena.backends.constraints import Constraint, Implies
from cparena.models.problem import Decoding
from cparena.models.robot.graph import Graph, build_graph, stay_put
from cparena.models.robot.instance import START, Instance
from cparena.models.robot.walk import euler_walk

DESTINATION = -1

Edges = dict[tuple[int, int], IntVar]


def flow(m: Model, instance: Instance, *, directed: bool = False) -> Decoding:
    """`directed` forces arcs between waste, which unequal amounts or distances need anyway."""
    if instance.forbidden_turns:
        raise Unsupported("the flow model cannot honour forbidden turns; `automaton` can")
    W, C = instance.waste, instance.collectors
    graph = build_graph(instance, m.deadline)
    if not W:
        return stay_put(m)
    weight = graph.weight | {(c, DESTINATION): 0 for c in C}
    mixed = not directed and _is_symmetric(instance, graph)

    arcs: Edges = {}
    edges: Edges = {}  # undirected, between waste, with the lower number first
    IN, OUT, ICD = defaultdict(list), defaultdict(list), defaultdict(list)
    for u, v in weight:
        if not (mixed and u in W and v in W):
            arcs[u, v] = x = m.bool_var(f"X[{u}>{v}]")
            OUT[u].append(x)
            IN[v].append(x)
        elif u < v:
            edges[u, v] = x = m.bool_var(f"X[{u}-{v}]")
            ICD[u].append(x)
            ICD[v].append(x)
    X = arcs | edges

    m.add(total(OUT[START]) == 1)  # (1)
    m.add(total(IN[DESTINATION]) == 1)
    for c in C:
        m.add(total(OUT[c]) == total(IN[c]))  # (2)
    for w in W:
        m.add(total(OUT[w] + IN[w] + ICD[w]) == 2)  # (3)
        m.add(total(OUT[w]) <= 1)  # (4)
        m.add(total(IN[w]) <= 1)  # (5)
    m.add_lazy_cuts(lambda value: _subtour_cuts(instance, X, value))  # (6), (7)
    loads = _greedy_loads(instance, graph.greedy_route)
    if mixed:
        start = _count_waste(m, instance, edges, IN, loads)  # (8) to (11)
    else:
        start = _add_amounts(m, instance, arcs, loads)
    m.minimize(total(weight[e] * x for e, x in X.items()))  # (12)

    # Section 3.1: extend the path to the nearest waste, else to the nearest collector.
    steps = X | {(v, u): x for (u, v), x in edges.items()}
    order = sorted(steps, key=lambda e: (e[1] not in W, weight[e]))
    m.search(ExtendPath(START, [Arc(u, v, steps[u, v]) for u, v in order]))
    taken = {steps[e] for e in itertools.pairwise([*graph.greedy_route, DESTINATION])}
    m.start_from(start | {x: x in taken for x in X.values()})
    return graph.decoding(lambda value: _route(instance, arcs, edges, value))


def _is_symmetric(instance: Instance, graph: Graph) -> bool:
    """Undirected edges and the rules (9) and (10) need equal amounts and symmetric distances."""
    between = itertools.combinations(instance.waste, 2)
    return (
        len(set(instance.amounts)) == 1
        and instance.amounts[0] > 0
        and all(graph.weight.get((u, v)) == graph.weight.get((v, u)) for u, v in between)
    )


def _count_waste(
    m: Model, instance: Instance, edges: Edges, IN: dict[int, list[IntVar]], loads: dict[int, int]
) -> dict[IntVar, int]:
    """Post the capacity rules of the mixed graph, and give the greedy values of their variables."""
    W, each = instance.waste, instance.amounts[0]
    cap = min(instance.capacity // each, len(W))
    C = {w: m.int_var(range(1, cap + 1), f"C[{w}]") for w in W}  # (11)
    gap = {(u, v): abs(C[u] - C[v]) for u, v in itertools.combinations(W, 2)}
    for w in W:
        for arc in IN[w]:
            m.add(Implies(arc, C[w] == 1))  # (8)
        incident = [(u, edges[e]) for u in W if (e := (min(u, w), max(u, w))) in edges]
        for (u, x_e), (v, x_f) in itertools.combinations(incident, 2):
            m.add(Implies([x_e, x_f], gap[u, v] == 2))  # (9)
    for e, x in edges.items():
        m.add(Implies(x, gap[e] == 1))  # (10), which holds only for an edge in use
    return {C[w]: loads[w] // each for w in W}


def _add_amounts(
    m: Model, instance: Instance, arcs: Edges, loads: dict[int, int]
) -> dict[IntVar, int]:
    """(8) to (11) on directed arcs: each waste adds its amount to the load before it."""
    W = instance.waste
    cap = min(instance.capacity, sum(instance.amounts))
    C = {w: m.int_var(range(instance.amount(w), cap + 1), f"C[{w}]") for w in W}
    for (u, w), x in arcs.items():
        if w in W:
            m.add(Implies(x, C[w] == C.get(u, 0) + instance.amount(w)))
    return {C[w]: loads[w] for w in W}


def _greedy_loads(instance: Instance, route: list[int]) -> dict[int, int]:
    loads: dict[int, int] = {}
    for before, place in itertools.pairwise(route):
        if place in instance.waste:
            loads[place] = loads.get(before, 0) + instance.amount(place)
    return loads


def _subtour_cuts(instance: Instance, X: Edges, value: Assignment) -> Iterator[Constraint]:
    """For each part that the path does not reach, (7) with S1 as that part."""
    inner = {e: x for e, x in X.items() if START not in e and DESTINATION not in e}
    part = {place: {place} for place in [*instance.waste, *instance.collectors]}
    for (u, v), x in inner.items():
        if value[x] and part[u] is not part[v]:
            merged = part[u] | part[v]
            part.update(dict.fromkeys(merged, merged))
    [first] = [v for (u, v), x in X.items() if u == START and value[x]]
    for S1 in {id(part[w]): part[w] for w in instance.waste if first not in part[w]}.values():
        yield total(x for (u, v), x in inner.items() if (u in S1) != (v in S1)) >= 1


def _route(instance: Instance, arcs: Edges, edges: Edges, value: Assignment) -> list[int]:
    successors: dict[int, list[int]] = defaultdict(list)
    neighbours: dict[int, list[int]] = defaultdict(list)
    for (u, v), x in arcs.items():
        successors[u] += [v] * value[x]
    for (u, v), x in edges.items():
        neighbours[u] += [v] * value[x]
        neighbours[v] += [u] * value[x]
    # An undirected stretch runs away from the waste at which an arc enters it.
    for place in [v for (_, v), x in arcs.items() if value[x] and v in instance.waste]:
        while neighbours[place]:
            following = neighbours[place].pop()
            neighbours[following].remove(place)
            successors[place].append(following)
            place = following
    return euler_walk(successors)[:-1]
