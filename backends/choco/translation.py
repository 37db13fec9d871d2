"""Builds a Choco model from lowered constraints."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from cparena.backends.choco import language, sequences
from cparena.backends.choco.library import api, arrays, diagrams
from cparena.backends.choco.variables import Variables
from cparena.backends.constraints import (
    Abs,
    AllDifferent,
    Cardinality,
    Clause,
    Constraint,
    Element,
    ForbiddenRows,
    Implies,
    Linear,
    Table,
    ValueEncoding,
)
from cparena.backends.modelling.expressions import Literal

ACCEPTED = (
    Abs,
    AllDifferent,
    Cardinality,
    Clause,
    Element,
    Implies,
    Linear,
    Table,
    ValueEncoding,
)
_OPERATORS = {"<=": "<=", "==": "=", "!=": "!="}


class Translation(Variables):
    def post(self, constraint: Constraint) -> None:
        model = self.model
        match constraint:
            case Linear():
                self._linear(constraint).post()
            case Implies():
                self._implies(constraint)
            case Clause():
                self._clause(constraint.literals)
            case ValueEncoding():
                x, *flags = self.distinct(constraint.scope)
                for value, flag in zip(constraint.x.domain, flags, strict=True):
                    api.reify_x_eq_c(model._handle, x._handle, value, flag._handle)
            case Abs():
                x, magnitude = self.distinct(constraint.scope)
                model.absolute(magnitude, x).post()
            case AllDifferent():
                model.all_different(
                    self.distinct(constraint.xs), self.options["all_different"]
                ).post()
            case Cardinality():
                self._cardinality(constraint)
            case Element():
                index, *entries, value = self.distinct(constraint.scope)
                model.element(value, entries, index).post()
            case Table():
                self._table(constraint)
            case ForbiddenRows():
                rows = [list(row) for row in constraint.table.rows]
                model.table(self.distinct(constraint.scope), rows, False).post()
            case _ if sequences.accepts(constraint):
                sequences.post(constraint, self)
            case _:
                language.build(constraint, self).post()

    def _linear(self, linear: Linear) -> Any:
        xs = [self.variables[x] for x in linear.terms]
        weights = list(linear.terms.values())
        return self.model.scalar(xs, weights, _OPERATORS[linear.relation], linear.bound)

    def _clause(self, literals: Iterable[Literal], *positive: Any) -> None:
        signs: list[list[Any]] = [[], list(positive)]
        for literal in literals:
            signs[literal.value].append(self.variables[literal.variable])
        self.model.add_clauses(signs[1], signs[0])

    def _implies(self, implies: Implies) -> None:
        first, *others = implies.conditions
        if first.value and not others:
            switch = self.variables[first.variable]
        else:
            switch = self.model.boolvar()
            views = list(map(self.literal, implies.conditions))
            self.model.add_clauses_bool_and_array_eq_var(views, switch)
        self._linear(implies.consequence).implied_by(switch)

    def _cardinality(self, constraint: Cardinality) -> None:
        own = self.distinct(constraint.scope)
        xs = own[: len(constraint.xs)]
        counters = dict(zip(constraint.counters, own[len(xs) :], strict=True))
        values = sorted(constraint.ranges)
        counts = [
            counters[v] if v in counters else self.model.intvar(*constraint.ranges[v])
            for v in values
        ]
        self.model.global_cardinality(xs, values, counts, False, self.options["cardinality"]).post()

    def _table(self, table: Table) -> None:
        if self.options["table"] == "MDD":
            xs = self.distinct(table.xs)
            diagram = diagrams.MultivaluedDecisionDiagram(
                xs, [list(row) for row in table.rows], "ONCE"
            )
            self.model.mddc(xs, diagram).post()
            return
        if table.relation not in self.tuples:  # pychoco would copy the rows for each table
            self.tuples[table.relation] = arrays.make_int_2d_array(table.rows)
        xs = arrays.make_intvar_array(self.distinct(table.xs))
        rows = self.tuples[table.relation]
        api.post(api.table(self.model._handle, xs, rows, True, self.options["table"]))
