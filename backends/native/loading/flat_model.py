"""The whole model, as lowering hands it to the engine."""

from array import array

from cparena.backends.constraints import Constraint
from cparena.backends.modelling.expressions import IntVar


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

    def add(self, constraint: Constraint) -> None:
        self.constraints.append(constraint)
        self.variables_before.append(len(self.variables))
