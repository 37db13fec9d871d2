"""What every soft constraint is (Definition 3), and the generic one on a user's network."""

from __future__ import annotations

from abc import abstractmethod
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import ClassVar, TypeAlias

from cparena.backends.constraints.soft.network import (
    FlowArc,
    Network,
    least_cost,
    require_unit_cuts,
)
from cparena.backends.modelling.assignment import Assignment
from cparena.backends.modelling.constraint import Consistency, Constraint
from cparena.backends.modelling.errors import ModelError, Unsupported, unknown_name
from cparena.backends.modelling.expressions import IntVar, Term, as_variable, total
from cparena.backends.modelling.protocols import Draw, Encoder
from cparena.backends.modelling.result import Result

MAX_ARCS = 3_000_000

Values: TypeAlias = Assignment | Result | Mapping[IntVar, int]


@dataclass(frozen=True)
class Explanation:
    """Why an assignment has its measure. That is None if no change satisfies the constraint."""

    measure: int | None
    shortage: dict[int, int] = field(default_factory=dict)  # by value
    excess: dict[int, int] = field(default_factory=dict)
    change: tuple[int, ...] = ()  # positions in xs that a cheapest repair changes
    nearest: tuple[int, ...] | None = None  # the accepted word
    arcs: tuple[tuple[object, object, int], ...] = ()  # tail, head and units of violation arcs

    def __str__(self) -> str:
        parts = [f"value {v} is {units} short" for v, units in self.shortage.items()]
        parts += [f"value {v} is {units} in excess" for v, units in self.excess.items()]
        parts += [f"{units} on the arc {tail!r} to {head!r}" for tail, head, units in self.arcs]
        if self.change:
            parts.append(f"change positions {list(self.change)}")
        if self.nearest is not None and self.measure:
            parts.append(f"the nearest accepted word is {list(self.nearest)}")
        return "; ".join([f"measure {self.measure}", *parts])


class Soft(Constraint):
    """The measure of violation is at most z."""

    z: IntVar

    @abstractmethod
    def _explain(self, value: Assignment) -> Explanation: ...

    def explain(self, values: Values) -> Explanation:
        """For any assignment: a result, a solution, or a dict from variables to values."""
        if isinstance(values, Result):
            return self._explain(Assignment({x: values[x] for x in self.scope}))
        return self._explain(values if isinstance(values, Assignment) else Assignment(dict(values)))

    def violation(self, values: Values) -> int | None:
        """The measure of this assignment."""
        return self.explain(values).measure

    def holds(self, value: Assignment) -> bool:
        measure = self._explain(value).measure
        return measure is not None and measure <= value[self.z]

    def consistency(self, x: IntVar) -> Consistency:
        return Consistency.DOMAIN


class SoftFlow(Soft):
    """The measure is the least cost of a flow that uses only the arcs of the values taken."""

    def __init__(self, network: Network, z: Term, *, _trusted: bool = False) -> None:
        self.arcs = network.circulation()
        self.z = as_variable(z)
        self._labels = list(network.nodes)
        self._xs = tuple({arc.variable: None for arc in self.arcs if arc.variable is not None})
        self.scope = (*self._xs, self.z)
        if not _trusted:
            require_unit_cuts(self.arcs)

    def _explain(self, value: Assignment) -> Explanation:
        def is_open(arc: FlowArc) -> bool:
            return arc.variable is None or arc.value in (None, value[arc.variable])

        arcs = list(filter(is_open, self.arcs))
        flows = least_cost(arcs)
        if flows is None:
            return Explanation(None)
        paid: dict[tuple[object, object], int] = defaultdict(int)
        for arc, units in zip(arcs, flows, strict=True):
            if arc.cost and units:
                paid[self._labels[arc.tail], self._labels[arc.head]] += units
        cost = sum(arc.cost * units for arc, units in zip(arcs, flows, strict=True))
        return Explanation(cost, arcs=tuple((*ends, units) for ends, units in paid.items()))

    def decompose(self, lowering: Encoder) -> Iterator[Constraint]:
        """The flow formulation: one variable an arc, and one equation a node."""
        lowering.reserve(3 * len(self.arcs), "a flow network")
        tied: dict[IntVar, dict[int | None, list[int]]] = {x: defaultdict(list) for x in self._xs}
        for number, arc in enumerate(self.arcs):
            if arc.variable is not None:
                tied[arc.variable][arc.value].append(number)
        flows: dict[int, Term] = {}
        for x, by_value in tied.items():
            for v, numbers in by_value.items():
                if v is not None and len(numbers) == 1 and None not in by_value:
                    flows[numbers[0]] = lowering.equals(x, v)
                    continue
                flows |= {number: lowering.new_bool() for number in numbers}
                if v is not None:
                    used, taken = total(flows[number] for number in numbers), lowering.equals(x, v)
                    yield used <= taken if None in by_value else used == taken
        balance: dict[int, list[Term]] = defaultdict(list)
        costs = []
        for number, arc in enumerate(self.arcs):
            if number not in flows:
                units = range(arc.demand, arc.capacity + 1)
                flows[number] = lowering.new_int(units) if len(units) > 1 else arc.demand
            balance[arc.head].append(flows[number])
            balance[arc.tail].append(-flows[number])
            if arc.cost:
                costs.append(arc.cost * flows[number])
        yield from (total(terms) == 0 for terms in balance.values())
        yield total(costs) <= self.z

    @classmethod
    def sample(cls, draw: Draw) -> SoftFlow:
        network, inner, rng = Network(), ["sink", "a", "b", "c"], draw.random
        for i in range(draw.arity(3)):
            x, outward = draw.variable(draw.universe), draw.chance(0.7)
            if x in network.nodes:
                continue
            network.arc("source" if outward else x, x if outward else "sink", 1, 1)
            for v in [*draw.universe, *draw.values(i), *[None] * draw.chance(0.2)]:
                ends = (x, rng.choice(inner)) if outward else (rng.choice(inner[1:]), x)
                if draw.chance(0.9):
                    network.choice(ends[0], ends[1], x, v, rng.choice([0, 0, 1, 2]))
        for _ in range(rng.randint(3, 9)):
            demand, cost = int(draw.chance(0.1)), sorted(rng.choices(range(3), k=2))
            tail = rng.choice(["source", *inner[1:]])
            network.arc(tail, rng.choice(inner), demand, demand + rng.randint(0, 2), cost)
        return cls(network, draw.variable(range(-1, 6)))


class SoftGlobal(Soft):
    """A global constraint with its network. The `encoding` says which form the solver gets."""

    encodings: ClassVar[Sequence[str]] = ("auto", "flow", "decomposition")
    encoding: str

    def _set_up(self, xs: Iterable[IntVar], z: Term, encoding: str) -> None:
        if encoding not in self.encodings:
            raise ModelError(unknown_name("encoding", encoding, self.encodings))
        self.z, self.encoding = as_variable(z), encoding
        self.scope = (*xs, self.z)

    @abstractmethod
    def network(self) -> Network:
        """The paper's graph, with its violation arcs."""

    @abstractmethod
    def _decompose_measure(self, lowering: Encoder) -> Iterable[Constraint]: ...

    def as_flow(self) -> SoftFlow:
        if (arcs := sum(x.size for x in self.scope[:-1])) > MAX_ARCS:
            raise Unsupported(f"the network would have {arcs:,} arcs; the limit is {MAX_ARCS:,}")
        return SoftFlow(self.network(), self.z, _trusted=True)

    def decompose(self, lowering: Encoder) -> Iterable[Constraint]:
        return [self.as_flow()] if self.encoding == "flow" else self._decompose_measure(lowering)

    def linearize(self, lowering: Encoder) -> Iterable[Constraint]:
        return [self.as_flow()] if self.encoding == "auto" else self.decompose(lowering)

    def consistency(self, x: IntVar) -> Consistency:
        return Consistency.CHECK if self.encoding == "decomposition" else Consistency.DOMAIN


def own_variables(terms: Iterable[Term]) -> tuple[IntVar, ...]:
    """With a copy for each repeat, since a network gives each variable one unit of flow."""
    found: dict[IntVar, None] = {}
    for x in map(as_variable, terms):
        found[IntVar(x.domain, x.name, total([x])) if x in found else x] = None
    return tuple(found)


def checked_measure(measure: str, known: Sequence[str]) -> str:
    if measure not in known:
        raise ModelError(unknown_name("measure", measure, known))
    return measure


def value_network(xs: Sequence[IntVar]) -> Network:
    """The part that Theorems 3, 5 and 7 share: a unit for each variable, sent to its value."""
    network = Network()
    for i, x in enumerate(xs):
        network.arc("source", ("x", i), 1, 1)
        for v in x.domain:
            network.choice(("x", i), v, x, v)
    return network


def last_positions(values: Sequence[int], counts: Mapping[int, int]) -> tuple[int, ...]:
    """Where the last `counts[v]` of each value v stand."""
    left, found = dict(counts), []
    for position in reversed(range(len(values))):
        if left.get(values[position], 0) > 0:
            left[values[position]] -= 1
            found.append(position)
    return tuple(reversed(found))
