"""The whole model, as lowering hands it to the engine."""

from array import array
from collections.abc import Sequence
from typing import NamedTuple

from cparena.backends.constraints import Constraint, Linear
from cparena.backends.modelling.expressions import IntVar

DROPPED = Linear({}, "<=", 0)  # keeps the place of a constraint that presolve has removed


class View(NamedTuple):
    """Another variable times the factor, plus the offset."""

    of: IntVar
    factor: int
    offset: int


class Test(NamedTuple):
    """A 0/1 variable that is `truth` just when another has the value."""

    of: IntVar
    value: int
    truth: int


class FlatModel:
    """A constraint's index is its tag, which each propagator and clause made from it keeps.

    Cuts go on growing it during the search.
    """

    def __init__(self) -> None:
        self.variables: list[IntVar] = []
        self.constraints: list[Constraint] = []
        self.objective: dict[IntVar, int] | None = None  # minimised
        # By tag. A rule's own variables take their place in this order, which the search follows.
        self.variables_before = array("i")
        # From presolve. The engine does not get the absent variables, which are views or tests.
        self.views: dict[IntVar, View] = {}
        self.view_tags: dict[IntVar, int] = {}  # of the equations that they come from
        self.bounded_views: list[IntVar] = []  # those whose bounds became the last constraints
        self.tests: dict[IntVar, Test] = {}
        self.absent: set[IntVar] = set()

    def add(self, constraint: Constraint) -> None:
        self.constraints.append(constraint)
        self.variables_before.append(len(self.variables))

    def values_of(self, xs: Sequence[IntVar], known: dict[IntVar, int]) -> list[int]:
        """Given those of the variables that the engine has."""

        def derived(x: IntVar) -> int:
            if (view := self.views.get(x)) is not None:
                return view.factor * known[view.of] + view.offset
            y, value, truth = self.tests[x]
            return truth if known[y] == value else 1 - truth

        return [known[x] if x in known else derived(x) for x in xs]
