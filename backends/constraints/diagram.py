"""A constraint given as a layered graph."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from cparena.backends.constraints.layers import Layer, decision_diagram
from cparena.backends.constraints.table import Relation, Table
from cparena.backends.modelling.assignment import Assignment
from cparena.backends.modelling.constraint import Consistency, Constraint
from cparena.backends.modelling.errors import ModelError
from cparena.backends.modelling.expressions import IntVar, Term, as_variable, as_variables, total
from cparena.backends.modelling.protocols import Draw, Encoder


class Diagram(Constraint):
    """The variables spell a path through the layers, as `decision_diagram` makes them."""

    is_global = False  # it is itself the lowered form of Regular and Slide

    def __init__(self, xs: Iterable[Term], layers: Sequence[Layer]) -> None:
        self.scope = self.xs = as_variables(xs)
        self._layers = layers
        if len(layers) != len(self.xs):
            raise ModelError(f"a Diagram over {len(self.xs)} variables has {len(layers)} layers")

    @property
    def layers(self) -> Sequence[Layer]:
        return self._layers

    def holds(self, value: Assignment) -> bool:
        nodes = {0}
        for x, layer in zip(self.xs, self.layers, strict=True):
            nodes = {target for source, v, target in layer if source in nodes and v == value[x]}
        return bool(nodes)

    def simplified(self) -> Constraint | bool:
        if not all(self.layers):
            return False
        uses = {
            (id(layer), x.domain): (x, layer) for x, layer in zip(self.xs, self.layers, strict=True)
        }
        if all(x.can_be(v) for x, layer in uses.values() for _, v, _ in layer):
            return super().simplified()

        def moves(position: int, node: int) -> list[tuple[int, int]]:
            x = self.xs[position]
            return [
                (v, target)
                for source, v, target in self.layers[position]
                if source == node and x.can_be(v)
            ]

        return Diagram(self.xs, decision_diagram(0, range(len(self.xs)), moves)).simplified()

    def decompose(self, lowering: Encoder) -> Iterator[Constraint]:
        """A state variable between each two letters, and a ternary table for each step."""
        lowering.reserve(3 * sum(map(len, self.layers)), "a layered graph")
        state = as_variable(0)
        relations: dict[int, Relation] = {}  # equal layers are one object
        for x, layer in zip(self.xs, self.layers, strict=True):
            following = lowering.new_int(target for _, _, target in layer)
            if id(layer) not in relations:
                relations[id(layer)] = Relation.of(layer)
            yield Table([state, x, following], relations[id(layer)])
            state = following

    def linearize(self, lowering: Encoder) -> Iterator[Constraint]:
        """One unit of flow through the layered graph."""
        lowering.reserve(3 * sum(map(len, self.layers)), "a layered graph")
        entering: dict[int, list[Term]] = {0: [1]}
        for x, layer in zip(self.xs, self.layers, strict=True):
            leaving: dict[int, list[Term]] = {}
            arriving: dict[int, list[Term]] = {}
            reading: dict[int, list[IntVar]] = {}
            for source, v, target in layer:
                arc = lowering.new_bool()
                leaving.setdefault(source, []).append(arc)
                arriving.setdefault(target, []).append(arc)
                reading.setdefault(v, []).append(arc)
            for state, arcs in entering.items():
                yield total(arcs) == total(leaving.get(state, ()))
            lowering.channel(x, reading)
            entering = arriving

    def consistency(self, x: IntVar) -> Consistency:
        return Consistency.DOMAIN

    @classmethod
    def sample(cls, draw: Draw) -> Diagram:
        xs = as_variables(draw.variables())

        def moves(x: IntVar, state: int) -> list[tuple[int, int]]:
            return [(v, draw.random.randrange(3)) for v in draw.universe if draw.chance(0.7)]

        return cls(xs, decision_diagram(0, xs, moves))


Table._of_layers = Diagram
