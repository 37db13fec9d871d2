"""The robot's two models: flow for any solver, and the automaton for CP-SAT."""

import itertools

from experiments.rivals.solvers import CpSat, Solver
from models import Solution
from models.robot import Instance
from models.robot.graph import build_graph
from models.robot.instance import START
from models.robot.walk import euler_walk

_END = -1


def flow(solver: Solver, instance: Instance) -> Solution | None:
    """On directed arcs. It solves again until no part of the route is cut off."""
    waste, collectors, capacity = instance.waste, instance.collectors, instance.capacity
    weight = build_graph(instance, solver.deadline).weight | {(c, _END): 0 for c in collectors}
    x = {arc: solver.flag() for arc in weight}
    load = {w: solver.integer(instance.amount(w), capacity) for w in waste}
    for place in [START, *waste, *collectors]:
        leaving = solver.total([x[arc] for arc in x if arc[0] == place])
        entering = solver.total([x[arc] for arc in x if arc[1] == place])
        solver.add(leaving == (entering if place in collectors else 1))
        if place in waste:
            solver.add(entering == 1)
    for (u, w), used in x.items():
        if u in waste and w in waste and isinstance(solver, CpSat):
            solver.add(load[w] >= load[u] + instance.amount(w)).only_enforce_if(used)
        elif u in waste and w in waste:
            solver.add(load[w] - load[u] - capacity * used >= instance.amount(w) - capacity)
    solver.minimize(solver.total([weight[arc] * used for arc, used in x.items()]))
    while solver.solve():
        following: dict[int, list[int]] = {place: [] for arc in x for place in arc}
        for (u, v), used in x.items():
            following[u] += [v] * solver.value(used)
        parts = {frozenset(_reached(following, w)) for w in waste}
        cut_off = [part for part in parts if _END not in part]
        if not cut_off:
            return {"route": euler_walk(following)[:-1]}
        for part in cut_off:
            solver.add(solver.total([x[u, v] for u, v in x if v in part and u not in part]) >= 1)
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
