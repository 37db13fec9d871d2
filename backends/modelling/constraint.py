"""What every constraint supplies: its meaning, its decomposition, and cases to test it on."""

from __future__ import annotations

import inspect
from abc import ABC, abstractmethod
from collections.abc import Iterable
from enum import StrEnum
from typing import Any, ClassVar, NoReturn

from backends.modelling.assignment import Assignment
from backends.modelling.errors import ModelError
from backends.modelling.expressions import IntVar
from backends.modelling.protocols import Draw, Encoder

# Past this size, a range gets no 0/1 variable for each value, and `native` keeps only its bounds.
MAX_ENCODED_VALUES = 4096


class Consistency(StrEnum):
    """What the native engine promises of a variable at a fixpoint.

    In a support, the variables with a weaker claim than DOMAIN may use their holes.
    """

    DOMAIN = "domain"  # each value has a support
    BOUNDS = "bounds"  # both bounds have a support
    CHECK = "check"  # only that a full assignment satisfies the constraint


class Constraint(ABC):
    scope: tuple[IntVar, ...]
    is_global: ClassVar[bool] = True  # whether `decompose=True` applies to it

    @abstractmethod
    def holds(self, value: Assignment) -> bool:
        """The meaning: a plain test on values, which every solver's answer must pass."""

    def decompose(self, lowering: Encoder) -> Iterable[Constraint]:
        """Simpler constraints that have the same solutions."""
        raise NotImplementedError

    def linearize(self, lowering: Encoder) -> Iterable[Constraint]:
        """A form with a tighter linear relaxation, where there is one."""
        return self.decompose(lowering)

    def announce(self, lowering: Encoder) -> None:  # noqa: B027 (optional)
        """Called before any constraint is posted, for one that shapes how others are lowered."""

    @property
    def is_decomposable(self) -> bool:
        return type(self).decompose is not Constraint.decompose

    def simplified(self) -> Constraint | bool:
        """An equivalent that solvers can take, or the verdict if the domains settle it."""
        return self if self.scope else self.holds(Assignment({}))

    @property
    def arithmetic(self) -> dict[IntVar, int] | None:
        """The linear terms that a solver must add up, for the check on overflow."""
        return None

    def consistency(self, x: IntVar) -> Consistency:
        """The claim for x on `native`, where no variable is repeated or a wide range."""
        return Consistency.CHECK

    @classmethod
    def sample(cls, draw: Draw) -> Constraint:
        """A small random case, for the conformance driver."""
        raise NotImplementedError(f"{cls.__name__} has no `sample`, so it cannot be tested")

    def __bool__(self) -> NoReturn:
        raise ModelError(
            "a constraint has no truth value: post `a <= x` and `x <= b` one at a time, "
            "and compare variables themselves with `is`"
        )

    def __repr__(self) -> str:
        shown = [repr(v) for k, v in vars(self).items() if k != "scope" and k[0] != "_"]
        return f"{type(self).__name__}({', '.join(shown or map(repr, self.scope))})"


def constraint_classes(root: type[Any] = Constraint) -> list[type[Constraint]]:
    """Every concrete constraint class that has been imported."""
    found: dict[type[Constraint], None] = {}
    for kind in root.__subclasses__():
        if not inspect.isabstract(kind):
            found[kind] = None
        found |= dict.fromkeys(constraint_classes(kind))
    return list(found)
