"""What a constraint sees of the layers above it: of the lowering, and of the test driver."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from random import Random
from typing import TYPE_CHECKING, Any, Protocol

if TYPE_CHECKING:
    from cparena.backends.modelling.constraint import Constraint
    from cparena.backends.modelling.expressions import Expression, IntVar, Literal, Term
    from cparena.backends.modelling.sequences import SequenceVar


@dataclass
class Outline:
    """A solver may leave out each constraint on the `details`, and fill those in afterwards.

    What is left is a relaxation, and a solution of it is meant to follow from the `decisions`.
    """

    details: set[IntVar] = field(default_factory=set)
    decisions: list[IntVar] = field(default_factory=list)


class Encoder(Protocol):
    """What a decomposition draws its auxiliary variables from. `Lowering` is one."""

    shared: dict[object, Any]  # what decompositions build once, such as arcs
    stated: Sequence[Constraint]  # the model's own, which hold in every solution
    outline: Outline | None  # None for a solver that makes no use of one

    def accepts(self, constraint: Constraint) -> bool:
        """Whether the solver would get this part whole."""

    def new_int(self, values: Iterable[int]) -> IntVar:
        """An auxiliary variable over these values."""

    def new_bool(self) -> IntVar:
        """An auxiliary 0/1 variable."""

    def new_determined(self, values: range) -> IntVar:
        """One that its rows fix at a whole number once all 0/1 variables are, as a flow may be.

        A MIP solver gets it as a continuous column.
        """

    def bounds(self, terms: Mapping[IntVar, int]) -> tuple[int, int]:
        """No solution of the model takes the weighted sum below the first or above the second."""

    def equals(self, x: IntVar, value: int) -> Literal:
        """The literal for x == value, which all constraints share."""

    def post(self, constraint: Constraint) -> None:
        """Add a part at once, rather than yield it."""

    def post_if(self, conditions: Sequence[Literal], constraint: Constraint) -> None:
        """Add a part that must hold only if all the conditions do."""

    def channel(self, x: IntVar, choices: Mapping[int, Sequence[Expression]]) -> None:
        """Given 0/1 choices of which exactly one is taken, x is the value that lists it."""

    def restate(self, given: Expression, better: Expression) -> None:
        """The two are equal, and the second is the better one for an objective."""

    def link(self, sequence: SequenceVar) -> None:
        """Make the sequence's variables spell one order."""

    def reserve(self, size: int, what: str) -> None:
        """Refuse an encoding of `size` terms before any of it is built."""


class Draw(Protocol):
    """What `Constraint.sample` draws a random case from. `Sampler` is one, and explains each."""

    random: Random
    universe: Sequence[int]

    def chance(self, probability: float) -> bool: ...
    def arity(self, most: int = 4) -> int: ...
    def values(self, count: int) -> list[int]: ...
    def weight(self, choices: Sequence[int]) -> int: ...
    def near(self, term: Term) -> int: ...
    def near_sum(self, left: Expression, usual: int) -> int: ...
    def variable(self, values: Sequence[int] | None = None) -> IntVar: ...
    def variables(self, most: int = 4) -> list[Term]: ...
    def small_variables(self, most: int = 4) -> list[Term]: ...
    def literal(self) -> Literal: ...
    def sequence(self, least: int = 0, most: int = 4) -> SequenceVar: ...
    def encoding(self) -> str: ...
