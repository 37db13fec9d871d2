"""Which constraint of the certificate stands behind each of the engine's, after presolve too."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from cparena.backends.constraints import Clause, Constraint, Implies, Linear, ValueFlag
from cparena.backends.modelling.expressions import IntVar
from cparena.backends.native.kernel.engine import Engine
from cparena.backends.native.kernel.facts import DIFFERENT, EQUAL
from cparena.backends.native.loading.flat_model import DROPPED, FlatModel, Test
from cparena.backends.native.loading.presolve import tested_by
from cparena.backends.native.proving.steps import Steps
from cparena.backends.native.proving.writer import Writer
from cparena.backends.solving.certifying.statement import Statement

Multiples = list[tuple[int, int]]  # of rows, by their numbers


class Ledger:
    def __init__(self, model: FlatModel, engine: Engine, statement: Statement) -> None:
        assert engine.clauses is not None
        self.model, self.statement, self.store = model, statement, engine.clauses.store
        self.steps = Steps(self._drain)
        self.store.witness = self.writer = Writer(engine, self.steps, self)
        statement.records.steps = self.steps.lines.take
        self.numbers: list[int] = []  # by the place of a constraint in the model
        self.lp_row: Callable[[int], int] | None = None
        self._logic: dict[int, Constraint] = {}  # by number: those whose flags may be tests
        self.tests: dict[IntVar, tuple[Test, int]] = {}  # each with the constraint that says so
        self._ties: dict[IntVar, list[int]] = {}
        self._equations: dict[IntVar, int] = {}

    def _drain(self) -> None:
        self.statement.records.drain()
        if self.statement.records.obstacle is not None:
            self.store.witness = None

    def give_up(self, obstacle: str) -> None:
        self.statement.records.give_up(obstacle)
        self.store.witness = None

    def state(self, constraint: Constraint) -> None:
        """The last one of the model."""
        self.numbers.append(number := self.statement.constraint(constraint))
        if type(constraint) in (Clause, Implies, ValueFlag):
            self._logic[number] = constraint
            if type(constraint) is ValueFlag and (test := tested_by(constraint)) is not None:
                self.tests.setdefault(constraint.flag.variable, (test, number))

    def fact(self, x: IntVar, relation: int, value: int) -> tuple[int, int]:
        return 4 * self.statement.numbers[x] + relation, value

    def nogood(self, number: int, *facts: tuple[int, int], with_tests: bool = False) -> int:
        """By that constraint. Gives a slot that keeps it for good."""
        hints = self.tests_in(number) if with_tests else ()
        coded = [part for fact in facts for part in fact]
        return self.steps.write(self.steps.new_slot(True), number, coded, hints)

    def tests_in(self, number: int) -> list[int]:
        """The nogoods by which the flags of that constraint follow from the values they test."""
        if (own := self._logic.get(number)) is None:
            return []
        return self.ties(own.scope[: len(own.conditions)] if type(own) is Implies else own.scope)

    def ties(self, flags: Iterable[IntVar | None]) -> list[int]:
        return [
            slot
            for flag in flags
            if flag is not None and flag in self.tests
            for slot in self._ties_of(flag)
        ]

    def _ties_of(self, flag: IntVar) -> list[int]:
        if flag not in self._ties:
            (x, value, truth), number = self.tests[flag]
            self._ties[flag] = [
                self.nogood(number, self.fact(x, relation, value), self.fact(flag, EQUAL, wrong))
                for relation, wrong in ((EQUAL, 1 - truth), (DIFFERENT, truth))
            ]
        return self._ties[flag]

    def without_tests(self, terms: Iterable[tuple[IntVar, int]]) -> Multiples:
        """What, added to a row with these terms, puts the test of a value in place of each flag."""
        tested = [(flag, weight) for flag, weight in terms if flag in self.tests]
        for flag, _ in tested:
            if flag not in self._equations:
                self._equations[flag] = self.statement.rule("imply", self.tests[flag][1], 0)
        return [(self._equations[flag], -weight) for flag, weight in tested]

    def follow_presolve(self, before: list[Constraint]) -> None:
        """A row in which it has substituted variables is the old row, less their equations."""
        model, rule = self.model, self.statement.rule
        self.writer.has_tests = bool(model.tests)
        equations = self._resolved_equations(before)
        for tag, old in enumerate(before if equations else ()):
            if (new := model.constraints[tag]) is not old and new is not DROPPED:
                row = old.consequence if isinstance(old, Implies) else old
                assert isinstance(row, Linear)
                parts = [(equations[x], -w) for x, w in row.terms.items() if x in equations]
                self.numbers[tag] = rule("add", [(self.numbers[tag], 1), *parts])
                self._logic[self.numbers[tag]] = old if isinstance(old, Implies) else new
        self.numbers += [equations[x] for x in model.bounded_views]

    def _resolved_equations(self, before: list[Constraint]) -> dict[IntVar, int]:
        """For each view x, the row `x - factor * y == offset` in which y is no view."""
        found: dict[IntVar, int] = {}
        waiting, tags = list(self.model.view_tags), self.model.view_tags
        while waiting:
            pair = before[tags[x := waiting[-1]]]
            assert isinstance(pair, Linear)
            [y] = (own for own in pair.scope if own is not x)
            if y in tags and y not in found:
                waiting.append(y)
            elif waiting.pop() not in found:
                sign = pair.terms[x]
                further = [(found[y], -sign * pair.terms[y])] if y in found else []
                found[x] = self.statement.rule("add", [(self.numbers[tags[x]], sign), *further])
        return found
