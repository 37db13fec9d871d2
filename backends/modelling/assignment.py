"""Values for a model's variables, and through them for its expressions."""

from __future__ import annotations

from collections.abc import Collection
from typing import TYPE_CHECKING, Any, overload

from cparena.backends.modelling.decimals import Exact, as_number, is_decimal
from cparena.backends.modelling.derived import Function
from cparena.backends.modelling.errors import ModelError
from cparena.backends.modelling.expressions import Expression, IntVar, Term
from cparena.backends.modelling.integers import as_int
from cparena.backends.modelling.listings import describe_values
from cparena.backends.modelling.sequences import SequenceVar
from cparena.backends.modelling.slips import warn_of_missing_return

if TYPE_CHECKING:
    from cparena.backends.modelling.constraint import Constraint


class Assignment:
    """A value for each variable. Index it with a variable, an expression or a constant.

    A condition gives 0 or 1, an array or a list gives the same of values, and a task its times.
    An expression with decimals gives the float that is nearest to its exact value.
    """

    __slots__ = ("_derived", "left_out", "values")

    def __init__(self, values: dict[IntVar, int], left_out: Collection[str] = ()) -> None:
        self.values = values
        self.left_out = left_out  # the marks of constraints that its solver did not get
        self._derived: dict[IntVar, int | None] = {}

    @overload
    def __getitem__(self, term: Term) -> int: ...
    @overload
    def __getitem__(self, term: SequenceVar) -> list[int]: ...
    @overload
    def __getitem__(self, term: object) -> Any: ...

    def __getitem__(self, term: Any) -> Any:
        if isinstance(term, IntVar):
            value = self.values.get(term)
            if value is None and (value := self._derive(term)) is None:
                raise ModelError(f"{term!r} is undefined here: it divides by 0, or is out of range")
            return value
        if isinstance(term, int):
            return term
        if isinstance(term, Expression):
            return as_number(self.exactly(term))
        if hasattr(term, "read"):  # a sequence or a task
            return term.read(self.__getitem__)
        if isinstance(term, dict):
            return {key: self[entry] for key, entry in term.items()}
        if getattr(term, "ndim", 0):
            import numpy as np

            return np.array(self[list(term.flat)], None if term.size else int).reshape(term.shape)
        if isinstance(term, list | tuple):
            return [self[entry] for entry in term]
        if is_decimal(term):
            return term
        return as_int(term, "what is read from a solution, if no expression or array,")

    def exactly(self, expression: Expression) -> Exact:
        """Its value, as a fraction where it has decimals."""
        terms, constant = expression.exact()
        return constant + sum([weight * self[x] for x, weight in terms.items()])

    def is_defined(self, x: IntVar) -> bool:
        return x.guard is None or x in self.values or self._derive(x) is not None

    def satisfies(self, constraint: Constraint) -> bool:
        """Its `holds`, but false where a function in it is undefined."""
        for x in constraint.scope:
            if x.guard is not None and not self.is_defined(x):
                return False
        return self.verdict(constraint)

    def verdict(self, constraint: Constraint) -> bool:
        """Its `holds`, for values on which all its functions are defined."""
        if (holds := constraint.holds(self)) is None:
            warn_of_missing_return(type(constraint).__name__)
        return bool(holds)

    def _derive(self, root: IntVar) -> int | None:
        """From the innermost function on, so that no depth of nesting recurses."""
        known, values, stack = self._derived, self.values, [root]
        if root.definition is not None and values.keys() >= root.definition.linear()[0].keys():
            return self[root.definition]
        while stack:
            x = stack[-1]
            if x in known:
                stack.pop()
                continue
            if x.definition is None and not isinstance(x, Function):
                raise ModelError(f"{x!r} is not a variable of the model that was solved")
            needed = x.arguments if isinstance(x, Function) else x.definition.linear()[0]  # type: ignore[union-attr]
            if waiting := [y for y in needed if y not in values and y not in known]:
                stack += waiting
            else:
                known[x] = x.compute(self) if isinstance(x, Function) else self[x.definition]
        return known[root]

    def __repr__(self) -> str:
        return "\n".join(describe_values(self.values)) or "no variables"
