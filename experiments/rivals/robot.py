"""The robot's two models, for CP-SAT and for MIP."""

import itertools
from collections import defaultdict
from typing import Any

from cparena.experiments.rivals.solvers import CpSat, Pulp, Solver
from cparena.models import Solution
from cparena.models.robot import Instance
from cparena.models.robot.graph import build_graph
from cparena.models.robot.instance import START
from cparena.models.robot.walk import euler_walk

_END = -1


def flow(solver: CpSat, instance: Instance) -> Solution | None:
    """On directed arcs."""
    waste, collectors, capacity = instance.waste, instance.collectors, instance.capacity
    weight = build_graph(instance, solver.deadline).weight | {(c, _END): 0 for c in collectors}
    x = {arc: solver.flag() for arc in weight}
    load = {w: solver.integer(instance.amount(w), capacity) for w in waste}
    _keep_degrees(solver, instance, x)
    for (u, w), used in x.items():
        if u in waste and w in waste:
            solver.add(load[w] >= load[u] + instance.amount(w)).only_enforce_if(used)
    return _connected_route(solver, instance, weight, x, directed=True)


def flow_by_load(solver: Pulp, instance: Instance) -> Solution | None:
    """The paper's rules (8) to (11) with no big-M: an edge has a column for each load and way."""
    waste, collectors = instance.waste, instance.collectors
    weight = build_graph(instance, solver.deadline).weight | {(c, _END): 0 for c in collectors}
    loads = range(1, min(instance.capacity // instance.amounts[0], len(waste)) + 1)
    x: dict[tuple[int, int], Any] = {}
    entering, onward = defaultdict(list), defaultdict(list)  # by waste and its load
    for u, v in weight:
        if u in waste and v in waste:
            ways = [solver.flag() for _ in loads[1:]]
            x[u, v] = solver.total(ways)
            for load, way in zip(loads, ways, strict=False):
                onward[u, load].append(way)
                entering[v, load + 1].append(way)
        else:
            x[u, v] = solver.flag()
            entering[v, 1].append(x[u, v])
    _keep_degrees(solver, instance, x)
    for (w, load), ways in onward.items():
        solver.add(solver.total(ways) <= solver.total(entering[w, load]))
    return _connected_route(solver, instance, weight, x, directed=False)


def _keep_degrees(solver: Solver, instance: Instance, x: dict[tuple[int, int], Any]) -> None:
    for place in [START, *instance.waste, *instance.collectors]:
        leaving = solver.total([x[arc] for arc in x if arc[0] == place])
        entering = solver.total([x[arc] for arc in x if arc[1] == place])
        solver.add(leaving == (entering if place in instance.collectors else 1))
        if place in instance.waste:
            solver.add(entering == 1)


def _connected_route(
    solver: Solver,
    instance: Instance,
    weight: dict[tuple[int, int], int],
    x: dict[tuple[int, int], Any],
    directed: bool,
) -> Solution | None:
    """It solves again until no part of the route is cut off."""
    solver.minimize(solver.total([weight[arc] * used for arc, used in x.items()]))
    while solver.solve():
        following: dict[int, list[int]] = {place: [] for arc in x for place in arc}
        for (u, v), used in x.items():
            following[u] += [v] * solver.value(used)
        parts = {frozenset(_reached(following, w)) for w in instance.waste}
        cut_off = [part for part in parts if _END not in part]
        if not cut_off:
            return {"route": euler_walk(following)[:-1]}
        for part in cut_off:
            crossing = [(u, v) for u, v in x if (u in part) != (v in part)]
            if directed:
                solver.add(solver.total([x[u, v] for u, v in crossing if v in part]) >= 1)
            else:  # the paper's (7)
                inner = [arc for arc in crossing if START not in arc and _END not in arc]
                solver.add(solver.total([x[arc] for arc in inner]) >= 1)
    return None


def _reached(following: dict[int, list[int]], first: int) -> list[int]:
    places = [first]
    for place in places:
        places += [after for after in following[place] if after not in places]
    return places


def automaton(solver: CpSat, instance: Instance) -> Solution | None:
    """The route is a word of places, padded with the start."""
    model, waste, collectors = solver.model, instance.waste, instance.collectors
    weight = build_graph(instance, solver.deadline).weight
    places = [solver.integer(0, collectors[-1]) for _ in range(2 * len(waste))]
    costs = [solver.integer(0, max(weight.values())) for _ in places]
    links = [(p, d, r) for (p, r), d in weight.items() if p != START]
    links += [(p, 0, START) for p in (START, *collectors)]
    leave = [(d, r) for (p, r), d in weight.items() if p == START]
    model.add_allowed_assignments([costs[0], places[0]], leave)
    for (before, after), cost in zip(itertools.pairwise(places), costs[1:], strict=True):
        model.add_allowed_assignments([before, cost, after], links)
    visits = [[solver.flag() for _ in range(collectors.stop)] for _ in places]
    for place, flags in zip(places, visits, strict=True):
        model.add_map_domain(place, flags)
    for w in waste:
        model.add_exactly_one(flags[w] for flags in visits)
    loads = range(instance.capacity + 1)
    moves = [(load, place, 0) for load in loads for place in (START, *collectors)]
    moves += [(q, w, q + instance.amount(w)) for q in loads for w in waste]
    model.add_automaton(places, 0, [0], [move for move in moves if move[2] in loads])
    model.minimize(sum(costs))
    return {"route": [START, *filter(None, map(solver.value, places))]} if solver.solve() else None


def automaton_as_flow(solver: Pulp, instance: Instance) -> Solution | None:
    """One unit of flow through the positions of the word. A node is a place with a load."""
    waste, collectors = instance.waste, instance.collectors
    weight = build_graph(instance, solver.deadline).weight
    length = 2 * len(waste)
    steps: list[dict[tuple[int, int, int], Any]] = []  # by place, load and next place
    arriving: dict[tuple[int, int], list[Any]] = {(START, 0): [1]}
    for position in range(length):
        reached = defaultdict(list)
        steps.append(step := {})
        for (place, load), arcs in arriving.items():
            leaving = []
            for target in [*waste, *collectors] if position < length - 1 else collectors:
                after = load + instance.amount(target) if target in waste else 0
                if (place, target) in weight and after <= instance.capacity:
                    step[place, load, target] = arc = solver.flag()
                    leaving.append(arc)
                    reached[target, after].append(arc)
            may_end = place in collectors and position > len(waste)
            surplus = solver.total(arcs) - solver.total(leaving)
            solver.add(surplus >= 0 if may_end else surplus == 0)
        arriving = reached
    every = [(place, target, arc) for step in steps for (place, _, target), arc in step.items()]
    for w in waste:
        solver.add(solver.total([arc for _, target, arc in every if target == w]) == 1)
    solver.minimize(solver.total([weight[place, target] * arc for place, target, arc in every]))
    if not solver.solve():
        return None
    return {"route": [START, *(target for _, target, arc in every if solver.value(arc))]}
