"""The rows of the LP relaxation. A constraint may give none: the propagators still enforce it.

As for MIP, a small variable is spelled by its values, a table is a choice among its rows, an
automaton is a flow, and clauses of two literals are merged into cliques.
"""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Iterable, Sequence

from cparena.backends import constraints as c
from cparena.backends.modelling.expressions import IntVar, Literal
from cparena.backends.native.custom import REGISTERED
from cparena.backends.native.kernel.bits import INFINITE
from cparena.backends.native.loading.builder import LearningBuilder
from cparena.backends.native.loading.columns import Columns, Form, Parts
from cparena.backends.native.loading.grounds import AsClause, AsClique, AsRow, ByValues, Terms
from cparena.backends.native.loading.subtours import Graph
from cparena.backends.rows.cliques import covering_cliques

_MOST_CHOICES = 5000  # rows of a table, arcs of an automaton, or pairs of variable and value
_MOST_ENTRIES = 30  # of an Element, for a row each
_MOST_PAIRS = 100_000  # that are merged into cliques


class Linearization:
    def __init__(self, builder: LearningBuilder) -> None:
        self.columns = columns = Columns(builder)
        self.of, self.add, self.takes = columns.of, columns.add_row, columns.takes
        self.tours: list[Graph] = []
        self._pairs: list[tuple[Sequence[Form], int]] = []  # with their tags
        self._builder = builder
        for place, constraint in enumerate(builder.model.constraints):
            builder.check_deadline()
            self._tag = builder.tag_of(place)
            columns.ground = AsClause(self._tag)
            if builder.proves and not self._is_provable(constraint):
                builder.leave_out("lp-choices")
            elif type(constraint) not in REGISTERED:  # a user's subclass may mean something else
                self._relax(constraint)

    def _is_provable(self, constraint: c.Constraint) -> bool:
        """A certificate has no columns but variables and tests of their values."""
        if isinstance(constraint, c.Tour | c.SubCircuit | c.Inverse):
            return self.columns.tests.keys().isdisjoint(constraint.scope)
        return not isinstance(constraint, c.Regular | c.Diagram)

    def _form(self, x: IntVar, value: int | None) -> Form:
        return self.of(x) if value is None else self.takes(x, value)

    def _add_implied(
        self, terms: Terms, least: int, most: int, *choices: object, is_equation: bool = False
    ) -> None:
        """The choices name it among the rows that the checker's rule implies."""
        self.columns.ground = AsRow(self._tag, (), terms, choices, is_equation)
        self.add([(weight, self._form(x, value)) for weight, x, value in terms], least, most)

    def finish(self) -> None:
        """Once every column is asked for."""
        self._add_cliques()
        self.columns.spell_variables()

    def _relax(self, constraint: c.Constraint) -> None:
        match constraint:
            case c.Clause():
                self._clause(constraint.literals)
            case c.Linear():
                self._row(constraint, ())
            case c.Implies():
                self._row(constraint.consequence, constraint.conditions)
            case c.ValueFlag() if constraint.x.is_boolean:
                taken = self.takes(constraint.x, constraint.value)
                self.add([(1, self.columns.truth(constraint.flag)), (-1, taken)], 0, 0)
            case c.Circuit() | c.Routes():
                self._arcs(constraint)
            case c.Max() | c.Min():
                self._extreme(constraint)
            case c.Abs():
                for sign in (1, -1):
                    terms = [(1, constraint.magnitude, None), (sign, constraint.x, None)]
                    self._add_implied(terms, 0, INFINITE, sign < 0)
            case c.Times():
                self._product(constraint)
            case c.Element():
                self._element(constraint)
            case c.Table():
                self._table(constraint)
            case c.Diagram():
                self._layers(constraint.xs, constraint.layers)
            case c.Regular() if (
                len(constraint.xs) * len(constraint.dfa.transitions) <= _MOST_CHOICES
            ):
                self._layers(constraint.xs, constraint.dfa.unroll(constraint.xs, lambda _: None))
            case c.AllDifferent() | c.Tour() | c.SubCircuit() | c.Inverse() | c.Cardinality():
                if sum(x.size for x in constraint.scope) <= 4 * _MOST_CHOICES:
                    self._count(constraint)

    def _clause(self, literals: Iterable[Literal]) -> None:
        forms = list(map(self.columns.truth, literals))
        if len(forms) == 2 and forms[0].weight and forms[1].weight:
            self._pairs.append((forms, self._tag))
        else:
            self.add([(1, form) for form in forms], 1)

    def _row(self, row: c.Linear, conditions: Sequence[Literal]) -> None:
        if conditions and len(row.terms) == 1 and self._is_spelled(x := row.scope[0]):
            [weight] = row.terms.values()
            test = {"<=": int.__le__, "==": int.__eq__, "!=": int.__ne__}[row.relation]
            allowed = [v for v in self.columns.values(x) if test(weight * v, row.bound)]
            met = [(-1, self.columns.truth(literal)) for literal in conditions]
            self.add([*met, *((1, self.takes(x, v)) for v in allowed)], 1 - len(met))
        elif row.relation != "!=":
            parts = [(weight, self.of(x)) for x, weight in row.terms.items()]
            least = row.bound if row.relation == "==" else -INFINITE
            terms = [(weight, x, None) for x, weight in row.terms.items() if self._builder.proves]
            switches = list(map(self.columns.truth, conditions))
            self.columns.ground = AsRow(self._tag, switches, terms, (), row.relation == "==")
            self._under(switches, parts, least, row.bound)

    def _is_spelled(self, x: IntVar) -> bool:
        return x in self.columns.flagged and x.size <= _MOST_ENTRIES

    def _under(self, conditions: Sequence[Form], parts: Parts, least: int, most: int) -> None:
        """With the least big-M constants that the root allows."""
        if not conditions:
            self.add(parts, least, most)
            return
        low, high = self.columns.bounds(parts)
        if (excess := high - most) > 0:
            switches = [(excess, form) for form in conditions]
            self.add([*parts, *switches], -INFINITE, most + excess * len(conditions))
        if (lack := least - low) > 0:
            switches = [(-lack, form) for form in conditions]
            self.add([*parts, *switches], least - lack * len(conditions))

    def _extreme(self, extreme: c.Max | c.Min) -> None:
        sign, z, xs = extreme.sign, extreme.z, extreme.xs
        for k, x in enumerate(xs):
            self._add_implied([(sign, z, None), (-sign, x, None)], 0, INFINITE, k)
        # It rises above their common least by no more than all of them together.
        leasts = [self.columns.bounds([(sign, self.of(x))])[0] for x in xs]
        terms = [*((sign, x, None) for x in xs), (-sign, z, None)]
        self._add_implied(terms, sum(leasts) - max(leasts), INFINITE, len(xs))

    def _product(self, times: c.Times) -> None:
        """McCormick's (1976) envelope, or for a small square its values."""
        x, y, _ = map(self.of, times.scope)
        if times.x is times.y and times.x.size <= _MOST_ENTRIES:
            self._function(times.x, times.z, {v: v * v for v in self.columns.values(times.x)})
            return
        ends = (enumerate(self.columns.bounds([(1, factor)])) for factor in (x, y))
        for (i, a), (j, b) in itertools.product(*ends):
            sign = 1 if i == j else -1
            terms = [(sign, times.z, None), (-sign * b, times.x, None), (-sign * a, times.y, None)]
            self._add_implied(terms, -sign * a * b, INFINITE, 2 * i + j)

    def _function(self, x: IntVar, y: IntVar, image: dict[int, int]) -> None:
        leasts = {v: [(y, 1, w), (y, -1, -w)] for v, w in image.items() if self._builder.proves}
        self.columns.ground = ByValues(self._tag, x, leasts)
        self.add([(-1, self.of(y)), *((w, self.takes(x, v)) for v, w in image.items())], 0, 0)
        if y in self.columns.flagged and len(image) <= _MOST_CHOICES:
            self._channel(y, [(w, self.takes(x, v)) for v, w in image.items()])

    def _channel(self, x: IntVar, choices: Iterable[tuple[int, Form]]) -> None:
        """Exactly one of the choices is taken, and x has its value."""
        if x not in self.columns.flagged and x.size > _MOST_ENTRIES:
            self.add([(-1, self.of(x)), *choices], 0, 0)
            return
        by_value: dict[int, list[tuple[int, Form]]] = defaultdict(list)
        for value, choice in choices:
            by_value[value].append((1, choice))
        for value, taken in by_value.items():
            self.add([(-1, self.takes(x, value)), *taken], 0, 0)

    def _element(self, element: c.Element) -> None:
        if element.index.size > _MOST_CHOICES:
            return
        value, places = self.of(element.value), self.columns.values(element.index)
        picks = [(self.takes(element.index, k), self.of(element.array[k])) for k in places]
        for sign in (1, -1):
            ends = [(-self.columns.bounds([(sign, entry)])[0], pick) for pick, entry in picks]
            leasts = {
                k: [(element.value, sign, -end)] for k, (end, _) in zip(places, ends, strict=True)
            }
            self.columns.ground = ByValues(self._tag, element.index, leasts)
            self.add([(sign, value), *ends], 0)
        for k, (pick, entry) in zip(places, picks, strict=True):
            if entry.weight and len(picks) <= _MOST_ENTRIES:
                terms = [(1, element.value, None), (-1, element.array[k], None)]
                self.columns.ground = AsRow(self._tag, [pick], terms, (k, k), True, element.index)
                self._under([pick], [(1, value), (-1, entry)], 0, 0)

    def _table(self, table: c.Table) -> None:
        if len(table.rows) > _MOST_CHOICES:
            return
        has = self.columns.has
        rows = [row for row in table.rows if all(map(has, table.xs, row))]
        for k, x in enumerate(table.xs):
            if x.size <= _MOST_CHOICES and len({row[k] for row in rows}) == len(rows):
                for j, y in enumerate(table.xs):
                    if j != k:
                        self._function(x, y, {row[k]: row[j] for row in rows})
                return
        if self._builder.proves:
            self._builder.leave_out("lp-choices")
            return
        choices = [self.columns.new_choice() for _ in rows]
        self.add([(1, choice) for choice in choices], 1, 1)
        for k, x in enumerate(table.xs):
            self._channel(x, zip((row[k] for row in rows), choices, strict=True))

    def _layers(
        self, xs: Sequence[IntVar], layers: Sequence[Sequence[tuple[int, int, int]]]
    ) -> None:
        if sum(map(len, layers)) > _MOST_CHOICES:
            return
        balances: dict[tuple[int, int], list[tuple[int, Form]]] = defaultdict(list)
        for depth, (x, arcs) in enumerate(zip(xs, layers, strict=True)):
            flows = [
                (arc, self.columns.new_choice()) for arc in arcs if self.columns.has(x, arc[1])
            ]
            self._channel(x, [(value, flow) for (_, value, _), flow in flows])
            if not depth:
                self.add([(1, flow) for _, flow in flows], 1, 1)
            for (source, _, target), flow in flows:
                balances[depth, source].append((-1, flow))
                balances[depth + 1, target].append((1, flow))
        for (depth, _), parts in balances.items():
            if 0 < depth < len(xs):
                self.add(parts, 0, 0)

    def _count(
        self, constraint: c.AllDifferent | c.Tour | c.SubCircuit | c.Inverse | c.Cardinality
    ) -> None:
        if isinstance(constraint, c.Inverse):
            xs = constraint.f
        else:
            xs = constraint.xs if isinstance(constraint, c.Cardinality) else constraint.scope
        pairs = [(k, v, self.takes(x, v)) for k, x in enumerate(xs) for v in self.columns.values(x)]
        takers: dict[int, list[tuple[int, IntVar, int | None]]] = defaultdict(list)
        for k, value, _ in pairs:
            takers[value].append((1, xs[k], value))
        if isinstance(constraint, c.Cardinality):
            for value, (low, high) in constraint.ranges.items():
                sides = (value, False), (value, True)
                if value in constraint.counters:
                    terms = [*takers[value], (-1, constraint.counters[value], None)]
                    self._add_implied(terms, 0, 0, *sides, is_equation=True)
                else:
                    self._add_implied(takers[value], low, high, *sides)
            return
        for value, terms in takers.items():
            self._add_implied(terms, int(len(takers) == len(xs)), 1, (value, False), (value, True))
        self.columns.ground = AsClause(self._tag)
        if isinstance(constraint, c.Inverse):
            for k, value, form in pairs:
                self.add([(1, form), (-1, self.takes(constraint.g[value], k))], 0, 0)
        elif not isinstance(constraint, c.AllDifferent):
            self.tours.append(Graph(pairs, self._tag))

    def _arcs(self, constraint: c.Circuit | c.Routes) -> None:
        arcs = [(a, b, self.columns.truth(literal)) for a, b, literal in constraint.arcs]
        depot = 0 if isinstance(constraint, c.Routes) else None
        degrees: dict[tuple[int, int], list[tuple[int, Form]]] = defaultdict(list)
        for tail, head, form in arcs:
            degrees[tail, 0].append((1, form))
            degrees[head, 1].append((1, form))
        for (node, _), parts in degrees.items():
            if node != depot:
                self.add(parts, 1, 1)
        self.tours.append(Graph(arcs, self._tag, depot))

    def _add_cliques(self) -> None:
        """A node 2j + 1 says that column j is 1, and 2j that it is 0. An edge forbids both."""
        edges: dict[int, set[int]] = defaultdict(set)
        tags: dict[tuple[int, int], int] = {}
        for pair, tag in self._pairs[:_MOST_PAIRS]:
            one, other = (2 * form.column + (form.weight < 0) for form in pair)
            if one != other:
                edges[one].add(other)
                edges[other].add(one)
                tags[min(one, other), max(one, other)] = tag
        for clique in covering_cliques(edges, edges):
            self.columns.ground = AsClique(clique, tags)
            self.add(
                [(1, Form(k >> 1, 1, 0) if k & 1 else Form(k >> 1, -1, 1)) for k in clique],
                -INFINITE,
                1,
            )
        for pair, tag in self._pairs[_MOST_PAIRS:]:
            self.columns.ground = AsClause(tag)
            self.add([(1, form) for form in pair], 1)
