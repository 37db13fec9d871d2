"""A layered graph as clauses, on which unit propagation is domain consistent."""

from collections import defaultdict

from cparena.backends.constraints import Diagram
from cparena.backends.sat.formula import TRUE, Formula


def encode_diagram(formula: Formula, diagram: Diagram) -> None:
    """An arc implies its ends and its value. Each node and value needs one of its arcs."""
    formula.reserve(5 * sum(map(len, diagram.layers)))
    sources = {0: TRUE}
    for x, layer in zip(diagram.xs, diagram.layers, strict=True):
        flags = formula.direct(x)
        targets = {node: formula.new() for node in dict.fromkeys(arc[2] for arc in layer)}
        supports: list[dict[int, list[int]]] = [defaultdict(list) for _ in range(3)]
        for source, value, target in layer:
            arc = formula.new()
            ends = (sources[source], flags[value], targets[target])
            for end, arcs in zip(ends, supports, strict=True):
                formula.add([-arc, end])
                arcs[end].append(arc)
            formula.add([-ends[0], -ends[1], arc])
        for literals, arcs in zip((sources, flags, targets), supports, strict=True):
            for literal in literals.values():
                formula.add([-literal, *arcs[literal]])
        formula.add(list(targets.values()))
        sources = targets
