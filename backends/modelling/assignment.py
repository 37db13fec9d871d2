"""Values for a model's variables, and through them for its expressions."""

from __future__ import annotations

from typing import overload

from backends.modelling.errors import ModelError
from backends.modelling.expressions import IntVar, Term
from backends.modelling.sequences import SequenceVar


class Assignment:
    """A value for each variable. Index it with a variable, an expression or a constant."""

    __slots__ = ("values",)

    def __init__(self, values: dict[IntVar, int]) -> None:
        self.values = values

    @overload
    def __getitem__(self, term: Term) -> int: ...
    @overload
    def __getitem__(self, term: SequenceVar) -> list[int]: ...
    def __getitem__(self, term: Term | SequenceVar) -> int | list[int]:
        if isinstance(term, IntVar):
            value = self.values.get(term)
            if value is not None:
                return value
            if term.definition is None:
                raise ModelError(f"{term!r} is not a variable of the model that was solved")
            return self[term.definition]
        if isinstance(term, int):
            return term
        if isinstance(term, SequenceVar):
            return term.read(self.__getitem__)
        terms, constant = term.linear()
        return constant + sum([weight * self[x] for x, weight in terms.items()])

    def __repr__(self) -> str:
        return f"Assignment({self.values})"
