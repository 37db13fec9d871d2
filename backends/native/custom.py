"""Propagators written in Python."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any, ClassVar, Generic, TypeVar

from cparena.backends.modelling.assignment import Assignment
from cparena.backends.modelling.constraint import Constraint
from cparena.backends.native.kernel.domains import CurrentDomains, Inconsistent
from cparena.backends.native.kernel.events import ON_BOUNDS, ON_DOMAIN, ON_FIX

__all__ = ["ON_BOUNDS", "ON_DOMAIN", "ON_FIX", "CurrentDomains", "Inconsistent", "PythonPropagator"]

C = TypeVar("C", bound=Constraint)

REGISTERED: dict[type[Constraint], type[PythonPropagator[Any]]] = {}


class PythonPropagator(ABC, Generic[C]):
    """Declared as `class Mine(PythonPropagator, constraint=MyConstraint)`.

    The engine tests `holds` once the scope is fixed, so it may prune as little as it likes.
    """

    event: ClassVar[int] = ON_DOMAIN

    def __init_subclass__(cls, constraint: type[Constraint] | None = None) -> None:
        super().__init_subclass__()
        if constraint is not None:
            REGISTERED[constraint] = cls

    def __init__(self, constraint: C) -> None:
        self.constraint = constraint

    @abstractmethod
    def propagate(self, domains: CurrentDomains) -> None:
        """Prune through `domains`, or raise `Inconsistent`."""

    def run(self, domains: CurrentDomains) -> bool:
        try:
            self.propagate(domains)
        except Inconsistent:
            return False
        scope = self.constraint.scope
        if any(domains.size(x) > 1 for x in scope):
            return True
        domains.drop_reason()
        return Assignment({x: domains.low(x) for x in scope}).verdict(self.constraint)
