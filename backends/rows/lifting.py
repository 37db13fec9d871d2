"""Implications on small integers, without big-M: one level of Sherali and Adams (1990).

Where a literal implies a relation, each allowed tuple gets a column, which is 1 if the literal
holds and the integers take that tuple. A row that counts such literals can then be multiplied by
the flag of each value, and an implication of two literals forbids pairs of columns.

These columns stay integer. The solvers' cuts need that, and are 2 to 4 times slower without.
"""

from __future__ import annotations

import itertools
import operator
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from cparena.backends.constraints.logic import Implies
from cparena.backends.modelling.expressions import IntVar, Literal
from cparena.backends.modelling.linear import Linear
from cparena.backends.rows.cliques import covering_cliques
from cparena.backends.rows.relations import SmallRelation
from cparena.backends.rows.writing import Column, Writer, compared

MOST_COLUMNS = 20_000
MOST_FOR_INEQUALITIES = 400  # columns. They allow many tuples, and their big-M is small anyway
MOST_PAIRS = 50_000  # of implications with two literals
_MOST_TUPLES = 16
_MOST_TIED_TUPLES = 32  # where a counting row makes them worth more
_MOST_SHARED = 16  # integers of one literal that can be tied to its counting rows

Key = tuple[IntVar, int]  # a literal
Small = tuple[Implies, SmallRelation]


@dataclass(eq=False)
class _Choice:
    """The tuples that a literal leaves to one or two integers."""

    literal: Key
    variables: tuple[IntVar, ...]
    tuples: list[dict[IntVar, int]]
    sources: list[Implies] = field(default_factory=list)
    first: int = 0  # the number of its first column
    shape: int = 0  # equal for choices with the same tuples

    def columns_at(self, x: IntVar, value: int) -> list[int]:
        return [self.first + k for k, own in enumerate(self.tuples) if own[x] == value]


class _Tie(NamedTuple):
    """A counting row, and an integer that several of its literals speak of."""

    x: IntVar
    choices: list[_Choice]
    relation: str
    bound: int


def lift(implications: Sequence[Small], rows: Iterable[Linear], writer: Writer) -> list[Implies]:
    """`rows` hold in every solution. Gives the implications that are left to their plain form."""
    return _Lifting(implications, rows, writer).post()


def _key(literal: Literal) -> Key:
    return literal.variable, literal.value


def _choices(implications: Iterable[Small]) -> list[_Choice]:
    """A relation on one integer joins one on two that includes it."""
    found: dict[tuple[Key, frozenset[IntVar]], _Choice] = {}
    choices = []
    for implies, relation in sorted(implications, key=lambda small: -len(small[1].variables)):
        literal, xs = _key(implies.conditions[0]), relation.variables
        if (choice := found.get((literal, frozenset(xs)))) is None:
            tuples = [dict(zip(xs, row, strict=True)) for row in sorted(relation.allowed)]
            choices.append(choice := _Choice(literal, xs, tuples))
            for some in (xs, xs[:1], xs[1:]):
                found.setdefault((literal, frozenset(some)), choice)
        else:
            choice.tuples = list(filter(relation.allows, choice.tuples))
        choice.sources.append(implies)
    return choices


def _place(x: IntVar, one: _Choice, other: _Choice) -> int:
    for place, own in enumerate(one.variables + other.variables):
        if own is x:
            return place
    raise KeyError(x)


def _counted(row: Linear) -> tuple[list[Key], int] | None:
    """The row as a sum of literals, and its bound."""
    if not all(abs(weight) == 1 and x.is_boolean for x, weight in row.terms.items()):
        return None
    sign = -1 if row.relation == "==" and 2 * sum(row.terms.values()) < 0 else 1
    literals = [(x, int(sign * weight > 0)) for x, weight in row.terms.items()]
    return literals, sign * row.bound + sum([1 - value for _, value in literals])


class _Lifting:
    def __init__(self, implications: Sequence[Small], rows: Iterable[Linear], writer: Writer):
        self.writer = writer
        is_loose = [implies.consequence.relation != "==" for implies, _ in implications]
        loose = list(itertools.compress(implications, is_loose))
        self.left: list[Implies] = []
        if sum(len(relation.allowed) for _, relation in loose) > MOST_FOR_INEQUALITIES:
            self.left = [implies for implies, _ in loose]
            implications = list(itertools.compress(implications, map(operator.not_, is_loose)))
        self.pairs = [small for small in implications if len(small[0].conditions) == 2]
        self.choices = _choices(small for small in implications if len(small[0].conditions) == 1)
        self.choice_on: dict[Key, dict[IntVar, _Choice]] = defaultdict(dict)
        for choice in self.choices:
            own = self.choice_on[choice.literal]
            if len(choice.tuples) <= _MOST_TIED_TUPLES and len(own) < _MOST_SHARED:
                for x in choice.variables:
                    own.setdefault(x, choice)
        switches = {x for x, _ in self.choice_on}
        self.ties = [
            tie for row in rows if not switches.isdisjoint(row.terms) for tie in self._ties(row)
        ]
        self.columns: list[Column] = []
        self.bounded: set[tuple[int, IntVar]] = set()  # columns that are at most their flag of x

    def _ties(self, row: Linear) -> Iterator[_Tie]:
        literals, bound = _counted(row) or ([], 0)
        sharing: dict[IntVar, list[_Choice]] = defaultdict(list)
        for literal in literals:
            for x, choice in self.choice_on.get(literal, {}).items():
                sharing[x].append(choice)
        for x, choices in sharing.items():
            if len(choices) > 1 and 3 * len(choices) >= len(literals) and bound > 0:
                yield _Tie(
                    x, choices, row.relation if len(choices) == len(literals) else "<=", bound
                )

    def post(self) -> list[Implies]:
        tied = {choice for tie in self.ties for choice in tie.choices}
        lifted = dict.fromkeys(
            choice
            for choice in self.choices
            if choice in tied or (len(choice.variables) > 1 and len(choice.tuples) <= _MOST_TUPLES)
        )
        size = sum(len(choice.tuples) for choice in lifted)
        if size > MOST_COLUMNS:
            lifted, self.ties = {}, []
        left = [source for own in self.choices if own not in lifted for source in own.sources]
        shapes: dict[object, int] = {}
        for choice in lifted:
            tuples = tuple([tuple(own.values()) for own in choice.tuples])
            choice.shape = shapes.setdefault(tuples, len(shapes))
            self._post_columns(choice)
        left += self._post_pairs(lifted)
        for tie in sorted(self.ties, key=lambda tie: tie.bound):
            self._post_tie(*tie)
        for choice in lifted:
            self._post_limits(choice)
        return self.left + left

    def _post_columns(self, choice: _Choice) -> None:
        self.writer.require(choice.variables)
        choice.first, literal = len(self.columns), Literal(*choice.literal)
        if len(choice.tuples) == 1:
            self.columns.append(literal)
        else:
            self.columns += [self.writer.new_bool() for _ in choice.tuples]
            self.writer.post_ready(compared(self.columns[choice.first :], "==", [literal]))

    def _post_row(
        self, columns: Iterable[Column], relation: str, x: IntVar, value: int, times: int = 1
    ) -> None:
        self.writer.post_ready(compared(columns, relation, [self.writer.equals(x, value)], times))

    def _post_tie(self, x: IntVar, choices: list[_Choice], relation: str, bound: int) -> None:
        for value in x.domain:
            own = [k for choice in choices for k in choice.columns_at(x, value)]
            keys = [(k, x) for k in own]
            # Where cliques bound its columns, a row that allows more than 1 only slows solvers.
            if relation == "==" or bound == 1 or not self.bounded.issuperset(keys):
                self._post_row([self.columns[k] for k in own], relation, x, value, bound)
            if bound == 1:
                self.bounded.update(keys)

    def _post_pairs(self, lifted: dict[_Choice, None]) -> list[Implies]:
        """Columns that agree on a value and exclude each other add up to at most its flag."""
        if len(self.pairs) > MOST_PAIRS:
            return [implies for implies, _ in self.pairs]
        left = []
        clashes: dict[Key, dict[int, set[int]]] = defaultdict(lambda: defaultdict(set))
        known: dict[object, list[tuple[int, int, int]]] = {}  # alike pairs clash alike
        owners = [choice for choice in lifted for _ in choice.tuples]
        for implies, relation in self.pairs:
            if (meeting := self._meeting(implies, relation, lifted)) is None:
                left.append(implies)
                continue
            x, one, other = meeting
            places = [_place(y, one, other) for y in (x, *relation.variables)]
            key = (id(relation.allowed), one.shape, other.shape, other.variables[0] is x, *places)
            if key not in known:
                known[key] = [
                    (mine[x], i, j)
                    for i, mine in enumerate(one.tuples)
                    for j, yours in enumerate(other.tuples)
                    if mine[x] == yours[x] and not relation.allows(yours | mine)
                ]
            for value, i, j in known[key]:
                own, i, j = clashes[x, value], one.first + i, other.first + j
                own[i].add(j)
                own[j].add(i)
        for (x, value), needed in clashes.items():
            allowed = {
                k: others | needed.keys() & set(owners[k].columns_at(x, value)) - {k}
                for k, others in needed.items()
            }
            for clique in covering_cliques(needed, allowed):
                self._post_row([self.columns[k] for k in clique], "<=", x, value)
                self.bounded.update([(k, x) for k in clique])
        return left

    def _meeting(
        self, implies: Implies, relation: SmallRelation, lifted: dict[_Choice, None]
    ) -> tuple[IntVar, _Choice, _Choice] | None:
        """A choice of each literal, which share an integer and between them fix the relation."""
        mine, yours = (self.choice_on.get(_key(own), {}) for own in implies.conditions)
        for x, one in mine.items():
            if (other := yours.get(x)) in lifted and one in lifted:
                assert other is not None
                if {*one.variables, *other.variables}.issuperset(relation.variables):
                    return x, one, other
        return None

    def _post_limits(self, choice: _Choice) -> None:
        for x in choice.variables:
            for value, _ in itertools.groupby(sorted([own[x] for own in choice.tuples])):
                own = choice.columns_at(x, value)
                if not self.bounded.issuperset([(k, x) for k in own]):
                    self._post_row([self.columns[k] for k in own], "<=", x, value)
