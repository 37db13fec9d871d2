"""The matrix model of Frisch et al. (2002), with rows and columns in lexicographic order."""

import itertools
from typing import Literal

from cparena.backends import Model, Phase, symmetry_breaking, total
from cparena.backends.constraints import Lex, Relation, Table
from cparena.models.bibd.instance import Instance
from cparena.models.problem import Decoding

_BOTH = Relation.of((a, b, a * b) for a in (0, 1) for b in (0, 1))


def _build(m: Model, instance: Instance, encoding: str) -> Decoding:
    rows = [[m.bool_var() for _ in range(instance.b)] for _ in range(instance.v)]
    columns = [list(column) for column in zip(*rows, strict=True)]
    for lines, size in ((rows, instance.r), (columns, instance.k)):
        for line in lines:
            m.add(total(line) == size)
        for before, after in itertools.pairwise(lines):
            m.add(symmetry_breaking(Lex(before, after, encoding=encoding)))
    for first, second in itertools.combinations(rows, 2):
        both = [m.bool_var() for _ in first]
        for cells in zip(first, second, both, strict=True):
            m.add(Table(cells, _BOTH))
        m.add(total(both) == instance.shared)
    m.search(Phase(itertools.chain(*rows)))
    return Decoding(lambda value: {"matrix": [[value[cell] for cell in row] for row in rows]})


def lex(m: Model, instance: Instance) -> Decoding:
    """With the specialised propagator, where the backend has one."""
    return _build(m, instance, "auto")


def slide(
    m: Model,
    instance: Instance,
    *,
    encoding: Literal["decomposition", "intersection", "graph"] = "decomposition",
) -> Decoding:
    """With Lex as a Slide. Its windows overlap in one variable, so every encoding is GAC."""
    return _build(m, instance, encoding)
