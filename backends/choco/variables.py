"""A Choco model with our variables in it, to which each family of constraints posts."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from cparena.backends.choco.library import pychoco
from cparena.backends.constraints import Relation
from cparena.backends.modelling.expressions import IntVar, Literal, term_bounds


class Variables:
    def __init__(self, variables: Iterable[IntVar], options: Mapping[str, Any]) -> None:
        self.options = options
        self.model = pychoco.Model(
            lcg=options["learning"],
            table_substitution=options["table_substitution"],
            check_constraints=False,
            check_views=False,
            check_monitors=False,
        )
        self.variables = {x: self._variable(x) for x in variables}
        self.tuples: dict[Relation, Any] = {}
        self.automata: dict[object, Any] = {}

    def _variable(self, x: IntVar) -> Any:
        if x.is_boolean:
            return self.model.boolvar(None if x.size == 2 else bool(x.low))
        return (
            self.model.intvar(list(x.domain)) if x.has_holes else self.model.intvar(x.low, x.high)
        )

    def distinct(self, xs: Iterable[IntVar]) -> list[Any]:
        """With a copy for each repeat, since Choco's global constraints assume there is none."""
        seen: set[IntVar] = set()
        own = []
        for x in xs:
            own.append(self._variable(x) if x in seen else self.variables[x])
            if x in seen:
                self.model.arithm(own[-1], "=", self.variables[x]).post()
            seen.add(x)
        return own

    def objective(self, terms: dict[IntVar, int]) -> Any:
        if list(terms.values()) == [1]:
            return self.variables[next(iter(terms))]
        cost = self.model.intvar(*term_bounds(terms), bounded_domain=True)
        if terms:
            xs = [self.variables[x] for x in terms]
            self.model.scalar(xs, list(terms.values()), "=", cost).post()
        return cost

    def literal(self, literal: Literal) -> Any:
        flag = self.variables[literal.variable]
        return flag if literal.value else self.model.bool_not_view(flag)
