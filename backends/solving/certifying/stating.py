"""A backend that writes down the model it gets, and what one that also proves adds to that."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterable
from fractions import Fraction
from typing import ClassVar

from cparena.backends.constraints import Constraint, ValueEncoding, ValueFlag
from cparena.backends.modelling.assignment import Assignment
from cparena.backends.modelling.expressions import IntVar
from cparena.backends.modelling.protocols import Encoder
from cparena.backends.solving.backend import Backend, Limits, Solutions
from cparena.backends.solving.certifying import forms
from cparena.backends.solving.certifying.statement import Statement


class Stating(Backend):
    """By itself it only states the model, in the form that `native` proves things about."""

    limits = Limits(value=2**60, coefficient=2**60, activity=2**60)
    form: ClassVar[str] = "constraints"
    form_options: ClassVar[tuple[str, ...]] = ()  # those that change what is stated

    def write_to(self, statement: Statement) -> None:
        self.statement = statement

    def accepts(self, constraint: Constraint) -> bool:
        return forms.has_rule(constraint)

    def decomposition(
        self, constraint: Constraint, lowering: Encoder
    ) -> Iterable[Constraint] | None:
        return forms.parts(constraint, lowering)

    def add_variable(self, x: IntVar) -> None:
        self.statement.variable(x)

    def add_constraint(self, constraint: Constraint) -> None:
        if type(constraint) is ValueEncoding:
            for value, flag in constraint.pairs():
                self.add_stated(ValueFlag(flag, constraint.x, value))
        else:
            self.add_stated(constraint)

    def add_stated(self, constraint: Constraint) -> None:
        self.statement.constraint(constraint)

    def end_model(self, unit: Fraction | None, offset: Fraction) -> None:
        """All that is added later is a premise."""
        self.statement.end_model(self.statement.terms(self.task.objective or {}), unit, offset)

    def search(self) -> Solutions:
        raise NotImplementedError


class Proving(Stating):
    """What `Backend.prover` names."""

    @abstractmethod
    def complete(self, solution: Assignment, cost: int) -> list[int] | None:
        """A value for each stated variable, at that cost. None if there is no time to find them."""

    @abstractmethod
    def prove(self, bound: float) -> float | None:
        """End the proof that no solution costs less. Gives the bound that it proves, if any."""
