"""Proves a row of the LP, case by case, once a reason first needs it."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from typing import Any

from cparena.backends.modelling.expressions import IntVar
from cparena.backends.native.kernel.facts import AT_LEAST, AT_MOST, DIFFERENT, EQUAL
from cparena.backends.native.loading import grounds
from cparena.backends.native.loading.columns import Columns
from cparena.backends.native.loading.objective_terms import Terms
from cparena.backends.native.proving.builder import ProvingBuilder
from cparena.backends.native.proving.ledger import Multiples
from cparena.backends.native.proving.searcher import ProvingSearcher
from cparena.backends.native.relaxation.program import Program
from cparena.backends.native.relaxation.rounding import Origin

# A fact, or None for all the rest; hints; a rule; and rows to add to the negated claim.
Case = tuple[tuple[int, int] | None, Sequence[int], int, Multiples]
_NEGATION = 0


class RowProofs:
    """It reads no domain, since it runs in the midst of the search."""

    def __init__(
        self,
        builder: ProvingBuilder,
        searcher: ProvingSearcher,
        columns: Columns,
        program: Program,
        objective: tuple[Terms, Mapping[int, int], int],
    ) -> None:
        """The objective comes as terms, and again as the costs of columns with a constant."""
        self._ledger, self._searcher, self._objective = builder.ledger, searcher, objective
        self._statement, self._columns, self._program = self._ledger.statement, columns, program
        self._nogood = cache(self._ledger.nogood)
        self._flag_row = cache(self._proven_flag_row)
        self._ledger.lp_row = self._number = cache(self._proven)

    def _proven(self, key: int) -> int:
        """The key is 0 for the costs, and then 1 and 2 for the least and the most of each row."""
        if not key:
            terms, costs, constant = self._objective
            multiples = [(_NEGATION, 1), *self._searcher.cost_multiples(terms, {})]
            multiples += self._ledger.without_tests(terms.weights.items())
            named = [*self._named(costs), self._searcher.goal_term()]
            return self._statement.rule("cases", named, -constant, [(None, (), 0, multiples)])
        row, is_upper = divmod(key - 1, 2)
        weights, least, most = self._program.row(row)
        if not is_upper:
            weights = {column: -weight for column, weight in weights.items()}
        cases = list(self._cases(self._columns.grounds[row], weights, 1 if is_upper else -1))
        return self._statement.rule(
            "cases", self._named(weights), most if is_upper else -least, cases
        )

    def _named(self, weights: Mapping[int, int]) -> list[tuple[int, ...]]:
        numbers, named = self._statement.numbers, list[tuple[int, ...]]()
        for column, weight in weights.items():
            x, value = self._columns.terms[column]
            named.append((numbers[x], weight) if value is None else (numbers[x], value, weight))
        return named

    def _fact(self, column: int, truth: bool) -> tuple[int, int]:
        """That a column of 0 or 1 has this value."""
        x, value = self._columns.terms[column]
        if value is None:
            return self._ledger.fact(x, EQUAL, int(truth))
        return self._ledger.fact(x, EQUAL if truth else DIFFERENT, value)

    def _cases(self, ground: Any, weights: Mapping[int, int], side: int) -> Iterator[Case]:
        ledger = self._ledger
        match ground:
            case grounds.AsClause(tag):
                yield from ((self._fact(j, w < 0), (), 0, []) for j, w in weights.items())
                yield None, ledger.tests_in(tag), tag, []
            case grounds.AsRow(tag, conditions, terms, choices, is_equation, selector):
                yield from ((self._fact(j, w < 0), (), 0, []) for j, w, _ in conditions if w)
                row = self._statement.rule("imply", tag, choices[side > 0]) if choices else tag
                multiples = [(_NEGATION, 1), (row, side if is_equation else 1)]
                multiples += self._as_columns([(side * w, x, value) for w, x, value in terms])
                yield None, ledger.tests_in(tag) + ledger.ties([selector]), 0, multiples
            case grounds.ByValues(tag, x, leasts):
                for value, own in leasts.items():
                    taken = ledger.fact(x, EQUAL, value)
                    hints = [self._nogood(tag, taken, self._below(*end)) for end in own]
                    ties = ledger.ties([x, *(y for y, _, _ in own[:1])])
                    yield taken, hints + ties, 0, []
                yield None, (), 0, []
            case grounds.AsClique(nodes, tags):
                facts = {node: self._fact(node >> 1, bool(node & 1)) for node in nodes}
                for k, node in enumerate(nodes):
                    pairs = (sorted(pair) for pair in itertools.product([node], nodes[k + 1 :]))
                    hints = [
                        self._nogood(tags[a, b], facts[a], facts[b], with_tests=True)
                        for a, b in pairs
                    ]
                    yield facts[node], hints, 0, []
                yield None, (), 0, []
            case Origin():
                yield from self._split(ground)

    def _as_columns(self, terms: grounds.Terms) -> Multiples:
        """What turns a row's terms into those of the LP, where a 0/1 variable has one column."""
        multiples, plain = [], [(x, weight) for weight, x, value in terms if value is None]
        for weight, x, value in terms:
            if value is not None and x.is_boolean:
                multiples.append((self._flag_row(x, value, 1 if weight > 0 else -1), abs(weight)))
                plain.append((x, weight if value else -weight))
        return multiples + self._ledger.without_tests(plain)

    def _proven_flag_row(self, x: IntVar, value: int, sign: int) -> int:
        """Times the sign, x or 1 - x is at most the test for that value."""
        number = self._statement.numbers[x]
        terms = [(number, sign if value else -sign), (number, value, -sign)]
        cases = [(self._ledger.fact(x, EQUAL, 0), (), 0, ()), (None, (), 0, ())]
        return self._statement.rule("cases", terms, 0 if value else -sign, cases)

    def _below(self, x: IntVar, sign: int, least: int) -> tuple[int, int]:
        """x times the sign is less than that."""
        return self._ledger.fact(x, AT_MOST if sign > 0 else AT_LEAST, sign * (least - 1))

    def _split(self, cut: Origin) -> Iterator[Case]:
        """A cut by rounding holds whether a certain whole sum is small or large."""
        terms, most = cut.split()
        total, definition = self._statement.defined("define", self._named(terms))
        rest = cut.right % cut.divisor
        below: Multiples = [(_NEGATION, cut.scale), (definition, cut.divisor - rest)]
        above: Multiples = [(_NEGATION, cut.scale), (definition, -rest)]
        for row, weight, way in cut.rows:
            whole, rounded = cut.whole(weight), cut.rounded(weight)
            for multiples, times in (
                (below, (cut.divisor - rest) * whole - rounded),
                (above, weight - rest * whole - rounded),
            ):
                multiples += [(self._number(2 * row + 1 + (way < 0)), times)] if times else []
        for row, times in cut.equations:
            above += [(self._number(2 * row + 1 + (times > 0)), abs(times))] if times else []
        yield (4 * total + AT_MOST, most), (), 0, below
        yield None, (), 0, above
