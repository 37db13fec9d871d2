"""How constraints are posted under learning, where clauses are cheap and explain themselves."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Callable, Sequence

from cparena.backends import constraints as c
from cparena.backends.modelling.expressions import IntVar, Literal, total
from cparena.backends.native.engine import Engine
from cparena.backends.native.learning.facts import AT_LEAST, AT_MOST, DIFFERENT, EQUAL, FALSE, TRUE
from cparena.backends.native.posting import Poster, is_wide, union
from cparena.backends.native.propagators.cardinality import FlowCardinality, Occurrences
from cparena.backends.native.propagators.differences import Differences
from cparena.backends.native.propagators.element import Equal
from cparena.backends.native.propagators.products import Magnitude
from cparena.backends.native.task_posting import task_propagator

# Past these sizes, a constraint keeps only the propagator that it has without learning.
MOST_PAIRS = 40_000  # of variables, of a variable and a value, or rows of a binary table
MOST_FOR_ABS_TABLE = 64


class LearningPoster(Poster):
    def __init__(self, engine: Engine, check_deadline: Callable[[], None]) -> None:
        super().__init__(engine, check_deadline)
        assert engine.clauses is not None
        self.add_clause = engine.clauses.add
        self.past = engine.clauses.store
        self.literal = self.past.literal
        self._differences: dict[int, Differences] = {}
        self._value_flags: dict[tuple[IntVar, int], Literal] = {}

    def _truth(self, literal: Literal) -> int:
        return self.literal(self.handles[literal.variable], EQUAL, literal.value)

    def _post_part(self, constraint: c.Constraint) -> None:
        self._check_deadline()
        if (simpler := constraint.simplified()) is False:
            self._fail()
        elif simpler is not True:
            self.post(simpler)

    def _new_flag(self) -> Literal:
        self.declare(flag := IntVar(range(2), "flag"))
        return Literal(flag, 1)

    def _fail(self) -> None:
        self.add_clause([])

    def _clause(self, clause: c.Clause) -> None:
        self.add_clause(list(map(self._truth, clause.literals)))

    def _linear(self, linear: c.Linear, conditions: Sequence[Literal] = ()) -> None:
        terms, relation, bound = linear.terms, linear.relation, linear.bound
        if len(terms) == 1:  # lowering has made its weight 1 or -1
            self._unary(linear, [self._truth(condition) ^ 1 for condition in conditions])
            return
        if len(terms) == 2:
            (x, v), (y, w) = terms.items()
            if x.is_boolean and y.is_boolean:
                self._two_flags(linear, [self._truth(condition) ^ 1 for condition in conditions])
                return
            is_plain = not conditions or (
                len(conditions) == 1 and conditions[0].variable not in terms
            )
            if is_plain and relation != "!=" and v * w in (1, -1):
                if relation == "==" and not conditions and v != w:
                    self.engine.post(Equal(self.store, self.handles[y], self.handles[x], v * bound))
                else:
                    self._difference(linear, conditions)
                return
        super()._linear(linear, conditions)

    def _unary(self, linear: c.Linear, escapes: list[int]) -> None:
        [(x, weight)] = linear.terms.items()
        handle, value = self.handles[x], weight * linear.bound
        if linear.relation == "<=":
            self.add_clause(
                [*escapes, self.literal(handle, AT_MOST if weight > 0 else AT_LEAST, value)]
            )
        elif not is_wide(x):
            relation = EQUAL if linear.relation == "==" else DIFFERENT
            self.add_clause([*escapes, self.literal(handle, relation, value)])
        else:
            sides = [self.literal(handle, relation, value) for relation in (AT_LEAST, AT_MOST)]
            parts = (
                [[side] for side in sides] if linear.relation == "==" else [[s ^ 1 for s in sides]]
            )
            for part in parts:
                self.add_clause([*escapes, *part])

    def _two_flags(self, linear: c.Linear, escapes: list[int]) -> None:
        (x, v), (y, w) = linear.terms.items()
        for a, b in itertools.product((0, 1), repeat=2):
            excess = v * a + w * b - linear.bound
            if (
                excess > 0
                if linear.relation == "<="
                else (excess == 0) == (linear.relation == "!=")
            ):
                others = (
                    self.literal(self.handles[x], DIFFERENT, a),
                    self.literal(self.handles[y], DIFFERENT, b),
                )
                self.add_clause([*escapes, *others])

    def _difference(self, linear: c.Linear, conditions: Sequence[Literal]) -> None:
        literal = self._truth(conditions[0]) if conditions else TRUE
        if literal != FALSE:
            switch = None if literal == TRUE else self._differences_of(conditions[0].variable)
            (x, v), (y, w) = linear.terms.items()
            one, other = self._differences_of(x), self._differences_of(y)
            one.add_row(v, other, w, linear.bound, switch, literal)
            if linear.relation == "==":
                one.add_row(-v, other, -w, -linear.bound, switch, literal)

    def _differences_of(self, x: IntVar) -> Differences:
        """Scheduled, since it is about to get more arcs."""
        handle = self.handles[x]
        if (own := self._differences.get(handle)) is None:
            own = self._differences[handle] = Differences(self.store, handle)
        self.engine.post(own)
        return own

    def _value_flag(self, test: c.ValueFlag) -> None:
        self._value_flags.setdefault((test.x, test.value), test.flag)
        flag = self._truth(test.flag)
        self._unary(c.Linear({test.x: 1}, "==", test.value), [flag ^ 1])
        self._unary(c.Linear({test.x: 1}, "!=", test.value), [flag])

    def _value_encoding(self, encoding: c.ValueEncoding) -> None:
        for value, flag in encoding.pairs():
            self._value_flag(c.ValueFlag(flag, encoding.x, value))

    def _absolute(self, absolute: c.Abs) -> None:
        if absolute.x.size > MOST_FOR_ABS_TABLE:
            self.engine.post(Magnitude(self.store, self._distinct(absolute.scope)))
        else:
            self._post_part(c.Table(absolute.scope, [(v, abs(v)) for v in absolute.x.domain]))

    def _table(self, table: c.Table) -> None:
        """On two variables, a clause for each value that names its supports (Gent, 2002)."""
        if len(table.xs) != 2 or len(table.rows) > MOST_PAIRS:
            super()._table(table)
            return
        xs = [
            self._copy(x, {row[column] for row in table.rows}) if is_wide(x) else x
            for column, x in enumerate(table.xs)
        ]
        for column, (x, y) in enumerate(itertools.permutations(xs)):
            own, other, supports = self.handles[x], self.handles[y], defaultdict(list)
            for row in table.rows:
                supports[row[column]].append(self.literal(other, EQUAL, row[1 - column]))
            for value in x.domain:
                if value in supports:
                    self.add_clause([self.literal(own, DIFFERENT, value), *supports[value]])
                elif not self.store.remove(own, value):
                    self._fail()

    def _inverse(self, inverse: c.Inverse) -> None:
        size = len(inverse.f)
        if size * size > MOST_PAIRS:
            super()._inverse(inverse)
            return
        for x in inverse.scope:
            self._post_part(x >= 0)
            self._post_part(x < size)
        for (i, x), (j, y) in itertools.product(enumerate(inverse.f), enumerate(inverse.g)):
            there, back = (
                self.literal(self.handles[x], EQUAL, j),
                self.literal(self.handles[y], EQUAL, i),
            )
            self.add_clause([there ^ 1, back])
            self.add_clause([there, back ^ 1])

    def _all_different(self, xs: Sequence[IntVar]) -> None:
        handles, values = self._distinct(xs), union(xs)
        flow = self._flow(handles, values, dict.fromkeys(values, (0, 1)), {})
        if len(xs) ** 2 <= 10 * MOST_PAIRS:
            flow.is_redundant = True
            for x in handles:
                self._not_equal_of(x).add_others(handles)
        if len(xs) == len(values) and len(xs) ** 2 <= MOST_PAIRS:  # each value is taken
            for value in values:
                self.add_clause([self.literal(x, EQUAL, value) for x in handles])

    def _cardinality(self, constraint: c.Cardinality) -> None:
        """Sums of flags, with the flow beside them for what they cannot see."""
        xs, before = constraint.xs, len(self.engine.propagators)
        super()._cardinality(constraint)
        if len(xs) * len(constraint.ranges) > MOST_PAIRS or any(map(is_wide, xs)):
            return
        for propagator in self.engine.propagators[before:]:
            propagator.is_redundant = isinstance(propagator, FlowCardinality | Occurrences)
        for value, (low, high) in constraint.ranges.items():
            taken = total(self._flag_for(x, value) for x in xs if x.can_be(value))
            if value in constraint.counters:
                self._post_part(taken == constraint.counters[value])
            else:
                self._post_part(taken >= low)
                self._post_part(taken <= high)

    def _flag_for(self, x: IntVar, value: int) -> Literal:
        if x.is_boolean:
            return Literal(x, value)
        if (x, value) not in self._value_flags:
            self._value_flag(c.ValueFlag(self._new_flag(), x, value))
        return self._value_flags[x, value]

    def _tasks(self, constraint: c.NoOverlap | c.TaskCumulative) -> None:
        """A literal for the order of each two tasks gives the search something to learn about."""
        self.engine.post(whole := task_propagator(self.store, constraint, self.handles))
        if isinstance(constraint, c.NoOverlap) and len(constraint.spans) ** 2 <= MOST_PAIRS:
            whole.is_redundant = True
            for a, b in itertools.combinations(constraint.spans, 2):
                if a.can_meet(b):
                    self._order(a, b)

    def _order(self, a: c.Span, b: c.Span) -> None:
        first = self._new_flag()
        second = ~first if a.active.is_true and b.active.is_true else self._new_flag()
        self._post_part(c.Clause.of([first, second, ~a.active, ~b.active]))
        for flag, early, late in ((first, a, b), (second, b, a)):
            end = early.end if early.length.size == 1 else early.end_variable
            self._post_part(c.Implies.of((flag,), end <= late.start))
            for span in (a, b):
                self._post_part(c.Clause.of([~flag, span.active]))
