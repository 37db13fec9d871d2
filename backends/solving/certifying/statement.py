"""The lowered model as data: one record for each variable and each constraint."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any

from cparena.backends import constraints as c
from cparena.backends.constraints.sliding.slide import windows
from cparena.backends.constraints.sliding.sums import FlagSequence
from cparena.backends.constraints.soft.base import SoftGlobal
from cparena.backends.modelling.constraint import Constraint
from cparena.backends.modelling.expressions import IntVar
from cparena.backends.solving.certifying.file import Records

_LARGEST = 2**61  # no variable has a value beyond it


class Statement:
    """It numbers the variables from 0, and the constraints from 2, as the checker will."""

    def __init__(self, records: Records) -> None:
        self.records = records
        self.numbers: dict[IntVar, int] = {}
        self.variable_count, self.rule_count = 0, 2
        self.cost = self.cost_row = 0  # the variable that is minimised, and its equation
        self._lists: dict[int, tuple[int, object]] = {}

    def variable(self, x: IntVar) -> None:
        self.numbers[x] = self.variable_count
        self.variable_count += 1
        self.records.record("variable", x.name, *([x.domain] if x.has_holes else (x.low, x.high)))

    def rule(self, *fields: Any) -> int:
        """Any record that makes a constraint or a row. Gives its number."""
        self.records.record(*fields)
        self.rule_count += 1
        return self.rule_count - 1

    def defined(self, kind: str, terms: Iterable[Sequence[int]], *more: Any) -> tuple[int, int]:
        """A variable that equals the sum, and the row `sum - variable == 0`."""
        self.variable_count += 1
        return self.variable_count - 1, self.rule(kind, list(terms), *more)

    def end_model(
        self, terms: Iterable[Sequence[int]], unit: Fraction | None, offset: Fraction
    ) -> None:
        """With its cost."""
        self.cost, self.cost_row = self.defined(
            "objective", terms, unit and unit.as_integer_ratio(),
            offset.as_integer_ratio(),
        )  # fmt: skip

    def constraint(self, constraint: Constraint) -> int:
        return self.rule(*self._fields(constraint))

    def terms(self, terms: Mapping[IntVar, int]) -> list[tuple[int, int]]:
        return [(self.numbers[x], weight) for x, weight in terms.items()]

    def _each(self, xs: Iterable[IntVar]) -> list[int]:
        return [self.numbers[x] for x in xs]

    def _tuples(self, owner: object, rows: Iterable[Sequence[int]]) -> int:
        """Written once for each owner, which is kept so that its id stays its own."""
        if id(owner) not in self._lists:
            self._lists[id(owner)] = len(self._lists), owner
            self.records.record("tuples", list(rows))
        return self._lists[id(owner)][0]

    def _fields(self, own: Constraint) -> tuple[Any, ...]:
        numbers = self.numbers
        match own:
            case c.Clause():
                literals = own.literals
                return "clause", *[(numbers[k.variable] + 1) * (2 * k.value - 1) for k in literals]
            case c.Linear():
                return "row", (), self.terms(own.terms), own.relation, own.bound
            case c.Implies():
                conditions = [(numbers[k.variable], k.value) for k in own.conditions]
                row = own.consequence
                return "row", conditions, self.terms(row.terms), row.relation, row.bound
            case c.ValueFlag():
                return "flag", numbers[own.flag.variable], own.flag.value, numbers[own.x], own.value
            case c.NoOverlap():
                return "no_overlap", list(map(self._task, own.spans))
            case c.TaskCumulative():
                demands = self._each(demand for _, demand in own.uses)
                tasks = [self._task(span) for span, _ in own.uses]
                return "cumulative", tasks, demands, numbers[own.capacity]
            case c.SoftFlow() | SoftGlobal():
                return "soft", self._arcs(own), numbers[own.z]
        return self._of_scope(own, self._each(own.scope))

    def _of_scope(self, own: Constraint, xs: list[int]) -> tuple[Any, ...]:
        match own:
            case c.Abs() | c.Times() | c.Div():
                return type(own).__name__.lower(), *xs
            case c.Max() | c.Min():
                return "extreme", own.sign, xs[:-1], xs[-1]
            case c.Lex():
                return "lex", xs[: len(own.xs)], xs[len(own.xs) :], own.strict
            case c.Element():
                return "element", xs[0], xs[1:-1], xs[-1]
            case c.Table():
                return "table", xs, self._tuples(own.relation, own.rows)
            case c.Member():
                rows = [(v,) for v in own.x.domain if (v in own.values) == own.inside]
                return "table", xs, self._tuples(rows, rows)
            case c.Regular():
                moves = ((q, v, r) for q, row in enumerate(own.dfa.moves) for v, r in row.items())
                possible = (move for move in moves if abs(move[1]) <= _LARGEST)
                return "regular", xs, self._tuples(own.dfa, possible), sorted(own.dfa.finals)
            case c.Diagram():
                return "diagram", xs, [self._tuples(layer, layer) for layer in own.layers]
            case c.Slide():
                return self._slide(own)
            case c.AllDifferent():
                return "all_different", xs
            case c.Inverse():
                return "inverse", xs[: len(own.f)], xs[len(own.f) :]
            case c.Tour() | c.SubCircuit():
                return "circuit", xs, own.may_skip
            case c.Cardinality():
                counts = [
                    [v, *ends, *self._each([own.counters[v]] if v in own.counters else [])]
                    for v, ends in own.ranges.items()
                ]
                return "cardinality", xs[: len(own.xs)], counts
            case FlagSequence():
                return "sliding_sum", xs, own.width, own.low, own.high
        raise NotImplementedError(f"a certificate has no record for {type(own).__name__}")

    def _task(self, span: c.Span) -> list[int]:
        is_fixed = span.length.size == 1
        end, offset = (span.start, span.length.low) if is_fixed else (span.end_variable, 0)
        times = self._each([span.start, span.length, end])
        return [*times, offset, self.numbers[span.active.variable], span.active.value]

    def _arcs(self, soft: c.SoftFlow | SoftGlobal) -> list[Sequence[int]]:
        arcs: list[Sequence[int]] = []
        for *arc, x, value in (soft if isinstance(soft, c.SoftFlow) else soft.as_flow()).arcs:
            if x is None or value is None:
                arcs.append(arc)
            elif x.can_be(value):
                arcs.append([*arc, self.numbers[x], value])
        return arcs

    def _slide(self, slide: c.Slide) -> tuple[Any, ...]:
        """Without the variables that lie in no window."""
        each = list(windows(slide.xs, slide.width, slide.step))
        tables = [slide.rule.table(window).restricted(window) for window in each]
        xs = self._each(dict.fromkeys(x for window in each for x in window))
        lists = [self._tuples(table, table.rows) for table in tables]
        return "slide", xs, slide.width, min(slide.step, slide.width), lists
