"""SAT with a certificate: a second CaDiCaL refutes all that is better, and gives its DRAT."""

from __future__ import annotations

import math
from array import array
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from typing import Any

from pysat.solvers import Cadical195

from cparena.backends.constraints import Constraint, Linear
from cparena.backends.modelling.assignment import Assignment
from cparena.backends.modelling.deadline import Deadline
from cparena.backends.modelling.expressions import IntVar, term_bounds
from cparena.backends.modelling.protocols import Encoder
from cparena.backends.sat.backend import Sat
from cparena.backends.sat.formula import TRUE
from cparena.backends.solving.backend import Task
from cparena.backends.solving.certifying.statement import Statement
from cparena.backends.solving.certifying.stating import Proving, Stating

_EQUAL = 2
_CONFLICTS = 2000  # between looks at the clock
_COMPLETING_SECONDS = 2  # beside three times as long as the model took to load
_LINES = 100_000  # of DRAT that are written at a time


class _Encoding(Sat):
    """States each clause. The first solver's formula will not do: it also has its own demands."""

    def __init__(self, task: Task, options: Mapping[str, Any], statement: Statement) -> None:
        self.statement = statement
        self.numbers = [-1]  # in the certificate, of each variable of the formula
        self.clauses = array("i")  # in those numbers, each ended by 0
        self.names: dict[int, str] = {}
        self._waiting: list[list[int]] | None = []
        super().__init__(task, options)

    def clause_sink(self) -> Any:
        return self._state

    def begin(self, variables: Iterable[IntVar]) -> None:
        """The model's variables come first, each with a row that spells it in the formula's."""
        spelled = [(x, self.spelling(x)) for x in variables]
        for x, terms in spelled:
            self.statement.variable(x)
            levels = x.domain[1:] if x not in self.binary else ()
            self.names |= {
                abs(k): f"({x.name} >= {v})" for (k, _), v in zip(terms, levels, strict=False)
            }
        waiting, self._waiting = self._waiting or [], None
        for x, terms in spelled:
            row = [(self.statement.numbers[x], -1), *self.terms(terms)]
            self.statement.rule("row", (), row, "==", -x.low)
        for clause in waiting:
            self._state(clause)

    def spelling(self, x: IntVar) -> list[tuple[int, int]]:
        """Variables of the formula with weights, which add up to how far x is above its least."""
        digits, _ = self.binary.rewrite({x: 1}, 0)
        return [
            (literal, weight * (own.domain[k + 1] - own.domain[k]))
            for own, weight in digits.items()
            for k, literal in enumerate(self.formula.order(own)[1:-1])
        ]

    def terms(self, spelling: Iterable[tuple[int, int]]) -> list[tuple[int, int]]:
        return [(self.literal(k) - 1, weight) for k, weight in spelling]

    def literal(self, literal: int) -> int:
        while len(self.numbers) <= abs(literal):
            name = self.names.pop(len(self.numbers), f"b{len(self.numbers)}")
            self.numbers.append(self.statement.variable_count)
            self.statement.variable(IntVar(range(len(self.numbers) == 1 + TRUE, 2), name))
        return (self.numbers[abs(literal)] + 1) * (1 if literal > 0 else -1)

    def _state(self, clause: list[int]) -> None:
        if self._waiting is not None:
            self._waiting.append(clause)
        else:
            self.statement.rule("clause", *(literals := list(map(self.literal, clause))))
            self.clauses.extend([*literals, 0])

    def each_clause(self) -> Iterator[list[int]]:
        start = 0
        while start < len(self.clauses):
            end = self.clauses.index(0, start)
            yield self.clauses[start:end].tolist()
            start = end + 1


class StatingSat(Stating, Sat):
    """The model stands in the certificate as the clauses that encode it."""

    form = "clauses"
    form_options = tuple(Sat.defaults)

    def write_to(self, statement: Statement) -> None:
        super().write_to(statement)
        self._encoding = _Encoding(self.task, self.options, statement)
        self._declared = 0
        self._cost: IntVar | None = None

    def accepts(self, constraint: Constraint) -> bool:
        return self._encoding.accepts(constraint)

    def decomposition(self, constraint: Constraint, lowering: Encoder) -> None:
        return None

    def add_variable(self, x: IntVar) -> None:
        self._encoding.add_variable(x)
        self._declared += 1
        if self._declared == len(self.task.variables):
            self._encoding.begin(self.task.variables)

    def add_constraint(self, constraint: Constraint) -> None:
        self._encoding.add_constraint(constraint)

    def end_model(self, unit: Fraction | None, offset: Fraction) -> None:
        """The cost gets a variable, so that any bound on it is a few clauses."""
        encoding, terms = self._encoding, self.task.objective or {}
        if not self.task.variables:
            encoding.begin(())
        low, high = term_bounds(terms)
        self._cost = cost = IntVar(range(low, high + 1), "cost")
        encoding.add_variable(cost)
        encoding.add_constraint(Linear({**terms, cost: -1}, "<=", 0))
        self._spelling = encoding.spelling(cost)
        named = [*encoding.terms(self._spelling), (encoding.literal(TRUE) - 1, low)]
        self.statement.end_model(named if unit else (), unit, offset)
        self._loading_seconds = self.task.deadline.elapsed


class ProvingSat(StatingSat, Proving):
    search = Sat.search

    def add_variable(self, x: IntVar) -> None:
        Sat.add_variable(self, x)
        super().add_variable(x)

    def add_constraint(self, constraint: Constraint) -> None:
        Sat.add_constraint(self, constraint)
        super().add_constraint(constraint)

    def complete(self, solution: Assignment, cost: int) -> list[int] | None:
        assert self._cost is not None
        encoding = self._encoding
        given = {x: solution[x] for x in self.task.variables}
        assumptions = [
            encoding.literal(literal if level <= value else -literal)
            for x, value in encoding.binary.spell({**given, self._cost: cost})
            for level, literal in zip(x.domain[1:], encoding.formula.order(x)[1:], strict=False)
        ]
        deadline = Deadline(_COMPLETING_SECONDS + 3 * self._loading_seconds)
        with Cadical195(encoding.each_clause()) as solver:
            if not _solved(solver, assumptions, deadline):
                return None
            true = set(solver.get_model())
        return [*given.values(), *(int(number + 1 in true) for number in encoding.numbers[1:])]

    def prove(self, bound: float) -> float | None:
        assert self._cost is not None
        records, lowest = self.statement.records, self._cost.low
        if bound <= lowest:
            return bound
        with Cadical195(with_proof=True) as solver:
            solver.append_formula(self._encoding.each_clause())
            solver.append_formula(() if bound == math.inf else self._cheaper(int(bound)))
            if _solved(solver, [], self.task.deadline) is not False:
                return lowest
            lines = [*solver.get_proof(), "0"]
        records.record("drat")
        for start in range(0, len(lines), _LINES):
            records.write("\n".join([*lines[start : start + _LINES], ""]).encode())
        return bound

    def _cheaper(self, bound: int) -> Iterator[list[int]]:
        """Each clause names variables that, if all are 1, bring the cost to the bound."""
        assert self._cost is not None
        records, room = self.statement.records, bound - 1 - self._cost.low
        literals = [self._encoding.literal(k) for k, _ in self._spelling]
        if self._cost in self._encoding.binary:
            places = range(len(literals))
            sets = [
                [j for j in places[k:] if j == k or room >> j & 1]
                for k in places
                if not room >> k & 1
            ]
        else:
            sets = [list(range(room + 1))] if room < len(literals) else []
        records.record("below", bound)
        for chosen in sets:
            facts = "".join(f" {4 * (literals[k] - 1) + _EQUAL} 1" for k in chosen)
            records.write(f"0 {self.statement.cost_row} {len(chosen)}{facts}\n".encode())
            self.statement.rule("clause_of", 0)
            yield [-literals[k] for k in chosen]


def _solved(solver: Any, assumptions: list[int], deadline: Deadline) -> bool | None:
    """None at the deadline. In the main thread, PySAT would take over Ctrl-C."""
    with ThreadPoolExecutor(1) as thread:
        while not deadline.passed():
            solver.conf_budget(_CONFLICTS)
            if (found := thread.submit(solver.solve_limited, assumptions).result()) is not None:
                return bool(found)
    return None
