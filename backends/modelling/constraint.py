"""What every constraint supplies: its meaning, its decomposition, and cases to test it on."""

from __future__ import annotations

import inspect
from abc import ABC, ABCMeta, abstractmethod
from collections.abc import Iterable
from enum import StrEnum
from typing import Any, ClassVar

from cparena.backends.modelling import forward, printing
from cparena.backends.modelling.assignment import Assignment
from cparena.backends.modelling.decimals import is_decimal
from cparena.backends.modelling.errors import ModelError
from cparena.backends.modelling.expressions import Expression, IntVar, Term, as_term, as_variables
from cparena.backends.modelling.integers import is_plain_bool
from cparena.backends.modelling.protocols import Draw, Encoder

# Past this size, a range gets no 0/1 variable for each value, and `native` keeps only its bounds.
MAX_ENCODED_VALUES = 4096


class Consistency(StrEnum):
    """What the native engine promises of a variable at a fixpoint.

    In a support, the variables with a weaker claim than DOMAIN may use their holes.
    """

    DOMAIN = "domain"  # each value has a support
    BOUNDS = "bounds"  # both bounds have a support
    CHECK = "check"  # only that a full assignment satisfies the constraint


class _QuicklyTested(ABCMeta):
    """Lowering asks `isinstance` all the time, which `ABCMeta` answers in Python."""

    __instancecheck__ = type.__instancecheck__


class _ScopeOfTerms:
    """Lets a user's constraint take expressions and numbers, as ours do."""

    def __get__(self, constraint: Constraint | None, kind: type) -> Any:
        if constraint is None or "scope" not in vars(constraint):
            raise AttributeError(f"{kind.__name__} has not set `self.scope` to its variables")
        return vars(constraint)["scope"]

    def __set__(self, constraint: Constraint, terms: Any) -> None:
        if type(terms) not in (tuple, list) or not all(isinstance(x, IntVar) for x in terms):
            terms = as_variables(terms)
        vars(constraint)["scope"] = terms


class Constraint(Expression, ABC, metaclass=_QuicklyTested):
    """A condition. It can be added to a model, stand inside logic, or count as 0 or 1."""

    scope: tuple[IntVar, ...]
    is_global: ClassVar[bool] = True  # whether `decompose=True` applies to it
    is_logic: ClassVar[bool] = False
    variant_of: ClassVar[str] = ""  # the class that a user writes to get this one

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if not cls.__module__.startswith("cparena.backends.") and not hasattr(cls, "scope"):
            cls.scope = _ScopeOfTerms()  # type: ignore[assignment]

    @abstractmethod
    def holds(self, value: Assignment) -> bool:
        """The meaning: a plain test on values, which every solver's answer must pass."""

    def decompose(self, lowering: Encoder) -> Iterable[Constraint]:
        """Simpler constraints that have the same solutions."""
        raise NotImplementedError

    def linearize(self, lowering: Encoder) -> Iterable[Constraint]:
        """A form with a tighter linear relaxation, where there is one."""
        return self.decompose(lowering)

    def negation(self) -> Constraint | None:
        """A constraint that holds just where this one does not, if there is a compact one.

        Without, a small constraint is negated as a table, and a large one by lazy cuts.
        """
        return None

    def announce(self, lowering: Encoder) -> None:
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

    def linear(self) -> tuple[dict[IntVar, int], int]:
        return {forward.indicator(self): 1}, 0

    def __invert__(self) -> Constraint:
        return forward.negation(self)

    def __eq__(self, other: Term) -> Constraint:  # type: ignore[override]
        return self._equivalence(other, same=True)

    def __ne__(self, other: Term) -> Constraint:  # type: ignore[override]
        return self._equivalence(other, same=False)

    __hash__ = object.__hash__

    def _equivalence(self, other: Any, same: bool) -> Constraint:
        if getattr(other, "ndim", 0):
            return Expression.__eq__(self, other) if same else Expression.__ne__(self, other)
        is_number = hasattr(other, "__index__") or is_plain_bool(other) or is_decimal(other)
        if isinstance(other, Expression) or is_number:
            return forward.equivalence(self, as_term(other), same)
        return NotImplemented  # type: ignore[no-any-return]

    def __bool__(self) -> bool:
        raise ModelError(
            "a constraint has no truth value. For `and`, `or` and `not` write `&`, `|` and `~`; "
            "for `a <= x <= b`, `(a <= x) & (x <= b)`; for `any`, `all`, `max`, `min`, `in` and "
            "`if`, `cp.any_of`, `cp.all_of`, `cp.maximum`, `cp.minimum`, `cp.is_in` and "
            "`cp.if_then_else`. Compare variables themselves with `is`"
        )

    @printing.nested
    def __repr__(self) -> str:
        given = [v for k, v in vars(self).items() if k != "scope" and k[0] != "_"]
        shown = [printing.listed(v) if type(v) in (tuple, list) else repr(v) for v in given]
        if given and all(isinstance(v, int | float | str) for v in given):
            shown.insert(0, printing.listed(self.scope))
        name = self.variant_of or type(self).__name__
        return f"{name}({', '.join(shown or map(repr, self.scope))})"


def decomposition(constraint: Constraint, lowering: Encoder, linear: bool) -> Iterable[Constraint]:
    """A user's may be one constraint, and not a list of them."""
    parts: Any = constraint.linearize(lowering) if linear else constraint.decompose(lowering)
    if parts is None:
        raise ModelError(
            f"`{type(constraint).__name__}.decompose` returned nothing. Return its constraints, "
            "or [] if it has posted them itself"
        )
    return [parts] if isinstance(parts, Constraint) else parts


def constraint_classes(root: type[Any] = Constraint) -> list[type[Constraint]]:
    """Every concrete constraint class that has been imported, apart from logic."""
    found: dict[type[Constraint], None] = {}
    for kind in root.__subclasses__():
        if not inspect.isabstract(kind) and not kind.is_logic:
            found[kind] = None
        found |= dict.fromkeys(constraint_classes(kind))
    return list(found)
