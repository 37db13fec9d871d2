"""Why a row of the LP holds, so that a certificate can prove it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from cparena.backends.modelling.expressions import IntVar

# Each is a weight and a variable, and the value if it stands for the test of one.
Terms = Sequence[tuple[int, IntVar, int | None]]


class AsClause(NamedTuple):
    """The row fails only if each column is at its worse end, and the constraint forbids that."""

    tag: int


class AsRow(NamedTuple):
    """The row holds if one of the conditions fails, and else it is a row of the constraint.

    That has these terms. It is the constraint itself, or one that it implies: the `choices` name
    those for the least and for the most.
    """

    tag: int
    conditions: Sequence[tuple[int, int, int]]  # as forms
    terms: Terms
    choices: Sequence[object]
    is_equation: bool
    selector: IntVar | None = None  # if the condition is on the index of an Element


class ByValues(NamedTuple):
    """It holds for each value of x. That gives some variables, each times a sign, a least."""

    tag: int
    x: IntVar
    leasts: Mapping[int, Sequence[tuple[IntVar, int, int]]]


class AsClique(NamedTuple):
    """A clause forbids each two of the nodes, where 2j + 1 says that column j is 1."""

    nodes: Sequence[int]
    tags: Mapping[tuple[int, int], int]
