"""A flow network whose arcs stand for variable-value pairs and violations (section 4.2)."""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Hashable
from typing import NamedTuple

from cparena.backends.constraints.soft.price import Cost, Price
from cparena.backends.modelling.errors import ModelError
from cparena.backends.modelling.expressions import IntVar, Term, as_variable
from cparena.backends.modelling.integers import as_int


class FlowArc(NamedTuple):
    """With a `variable`, it may carry flow only if that takes `value`, or any if that is None."""

    tail: int
    head: int
    demand: int
    capacity: int
    cost: int
    variable: IntVar | None = None
    value: int | None = None


class Network:
    """Flow runs from `source` to `sink`, in any amount that the demands allow.

    Nodes are any hashable labels. Exactly one unit must cross the arcs of each variable: for
    example, they all leave one node, which an arc of demand and capacity 1 feeds.
    """

    def __init__(self, source: Hashable = "source", sink: Hashable = "sink") -> None:
        if source == sink:
            raise ModelError("the source and the sink of a Network must differ")
        self.nodes: dict[Hashable, int] = {source: 0, sink: 1}
        self._arcs: list[FlowArc] = []

    def arc(
        self,
        tail: Hashable,
        head: Hashable,
        demand: int = 0,
        capacity: int = 1,
        cost: Cost | Price = 0,
    ) -> None:
        """It carries from `demand` to `capacity` units. With a cost, it is a violation arc."""
        demand, capacity = as_int(demand, "a demand"), as_int(capacity, "a capacity")
        if not 0 <= demand <= capacity:
            raise ModelError(f"an arc needs 0 <= demand <= capacity, not {demand} and {capacity}")
        for weight, units in Price(cost).pieces(capacity):
            owed = min(demand, units)
            self._arcs.append(FlowArc(self._node(tail), self._node(head), owed, units, weight))
            demand -= owed

    def choice(
        self, tail: Hashable, head: Hashable, x: Term, value: int | None, cost: int = 0
    ) -> None:
        """An arc of capacity 1 that stands for x = value, or with None for any value of x."""
        variable = as_variable(x)
        if variable is not x:
            raise ModelError(f"an arc is tied to a variable, not to {x!r}")
        tied = None if value is None else as_int(value, "the value of an arc")
        weight = Price(cost)(1) if cost else 0
        self._arcs.append(FlowArc(self._node(tail), self._node(head), 0, 1, weight, variable, tied))

    def _node(self, label: Hashable) -> int:
        return self.nodes.setdefault(label, len(self.nodes))

    def circulation(self) -> list[FlowArc]:
        """The arcs, and one that returns the flow to the source."""
        leaving = sum(arc.capacity for arc in self._arcs if arc.tail == 0)
        return [*self._arcs, FlowArc(1, 0, 0, leaving, 0)]


def require_unit_cuts(arcs: list[FlowArc]) -> None:
    """Theorem 2 needs each flow to pick one value for each variable."""
    neighbours: dict[int, list[tuple[int, IntVar | None]]] = defaultdict(list)
    supply: dict[int, int] = defaultdict(int)
    ends: dict[IntVar, tuple[set[int], set[int]]] = defaultdict(lambda: (set(), set()))
    for arc in arcs:
        if arc.demand == arc.capacity:
            supply[arc.head] += arc.demand
            supply[arc.tail] -= arc.demand
            continue
        neighbours[arc.tail].append((arc.head, arc.variable))
        neighbours[arc.head].append((arc.tail, arc.variable))
        if arc.variable is not None:
            ends[arc.variable][0].add(arc.tail)
            ends[arc.variable][1].add(arc.head)

    def encloses(x: IntVar, side: set[int], other: set[int], units: int) -> bool:
        reached, stack = set(side), list(side)
        while stack and stack[-1] not in other:
            ahead = {node for node, owner in neighbours[stack.pop()] if owner is not x} - reached
            reached |= ahead
            stack += ahead
        return not stack and sum(supply[node] for node in reached) == units

    for x, (tails, heads) in ends.items():
        sides = sorted([(tails, heads, 1), (heads, tails, -1)], key=lambda side: len(side[0]))
        if not any(encloses(x, *side) for side in sides):
            raise ModelError(
                f"exactly one unit of flow must cross the arcs of {x!r}: let no other way lead "
                "round them, and feed or drain them by an arc of demand 1 and capacity 1"
            )


def least_cost(arcs: list[FlowArc]) -> list[int] | None:
    """Each arc's flow in a cheapest circulation, by successive shortest paths. None if none."""
    flows = [arc.demand for arc in arcs]
    excess: dict[int, int] = defaultdict(int)
    steps: dict[int, list[tuple[int, int, int]]] = defaultdict(list)  # (to, arc, direction)
    for number, arc in enumerate(arcs):
        excess[arc.head] += arc.demand
        excess[arc.tail] -= arc.demand
        steps[arc.tail].append((arc.head, number, 1))
        steps[arc.head].append((arc.tail, number, -1))

    def room(number: int, direction: int) -> int:
        arc = arcs[number]
        return arc.capacity - flows[number] if direction > 0 else flows[number] - arc.demand

    for origin in list(excess):
        while excess[origin] > 0:
            distance, queue, arrival = {origin: 0}, deque([origin]), {}
            while queue:
                node = queue.popleft()
                for to, number, direction in steps[node]:
                    reach = distance[node] + direction * arcs[number].cost
                    if reach < distance.get(to, reach + 1) and room(number, direction):
                        distance[to], arrival[to] = reach, (node, number, direction)
                        queue.append(to)
            lacking = [node for node in distance if excess[node] < 0]
            if not lacking:
                return None
            node = target = min(lacking, key=distance.__getitem__)
            path = []
            while node != origin:
                node, number, direction = arrival[node]
                path.append((number, direction))
            units = min(excess[origin], -excess[target], *(room(*step) for step in path))
            for number, direction in path:
                flows[number] += direction * units
            excess[origin] -= units
            excess[target] += units
    return flows
