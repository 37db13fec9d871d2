"""Which propagators stand for each constraint."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any

from cparena.backends.constraints import (
    Abs,
    AllDifferent,
    Cardinality,
    Clause,
    Constraint,
    Diagram,
    Div,
    Element,
    Implies,
    Inverse,
    Lex,
    Linear,
    Max,
    Min,
    NoOverlap,
    Regular,
    Relation,
    Slide,
    SubCircuit,
    Table,
    TaskCumulative,
    Times,
    Tour,
    ValueEncoding,
    ValueFlag,
)
from cparena.backends.constraints.layers import Layer as Arcs
from cparena.backends.constraints.sliding.slide import windows
from cparena.backends.constraints.sliding.sums import FlagSequence
from cparena.backends.constraints.soft.base import Soft, SoftGlobal
from cparena.backends.modelling.constraint import MAX_ENCODED_VALUES
from cparena.backends.modelling.errors import Unsupported
from cparena.backends.modelling.expressions import IntVar, Literal
from cparena.backends.modelling.integers import as_domain
from cparena.backends.native.bits import INFINITE
from cparena.backends.native.creeping import Creeping
from cparena.backends.native.custom import REGISTERED
from cparena.backends.native.domains import CurrentDomains
from cparena.backends.native.engine import Engine
from cparena.backends.native.propagators.among_seq import RunningTotals
from cparena.backends.native.propagators.boolean import Channel, UnitPropagation, ValueTest
from cparena.backends.native.propagators.callback import Callback
from cparena.backends.native.propagators.cardinality import FlowCardinality, Occurrences
from cparena.backends.native.propagators.compact_table import CompactTable, Supports
from cparena.backends.native.propagators.element import ElementOfVariables, Equal
from cparena.backends.native.propagators.extreme import Extreme
from cparena.backends.native.propagators.layered_graph import MAX_NODES, Layer, pack_arcs
from cparena.backends.native.propagators.lex import LexOrder
from cparena.backends.native.propagators.linear import LinearDifferent, LinearRange
from cparena.backends.native.propagators.not_equal import NotEqual
from cparena.backends.native.propagators.permutations import Cycle, InverseChannel
from cparena.backends.native.propagators.products import Magnitude, Multiplication, Quotient, Square
from cparena.backends.native.propagators.small_table import SmallTable
from cparena.backends.native.sequence.posting import KINDS, SequencePoster
from cparena.backends.native.soft_posting import soft_propagator
from cparena.backends.native.task_posting import task_propagator

MAX_BYTES = 2**31  # of one propagator's tables


def is_wide(x: IntVar) -> bool:
    return x.high - x.low >= MAX_ENCODED_VALUES and not x.has_holes


class Poster:
    def __init__(self, engine: Engine, check_deadline: Callable[[], None]) -> None:
        self.engine = engine
        self.store = engine.store
        self.domains = CurrentDomains(engine.store)
        self.handles = self.domains.handles
        self._check_deadline = check_deadline
        self.sequences = SequencePoster(engine, self.handles, check_deadline)
        self.originals: dict[IntVar, IntVar] = {}  # of the copies
        self._creeping = Creeping(engine, self.handles)
        self._not_equal: dict[int, NotEqual] = {}
        self._supports: dict[object, Supports] = {}
        self._posters: dict[type[Constraint], Callable[[Any], None]] = {
            Linear: self._linear,
            Implies: lambda c: self._linear(c.consequence, c.conditions),
            Clause: self._clause,
            ValueEncoding: self._value_encoding,
            Abs: self._absolute,
            AllDifferent: lambda c: self._all_different(c.xs),
            Cardinality: self._cardinality,
            Element: self._element,
            Table: self._table,
            Regular: self._regular,
            Diagram: lambda c: self.layered_graph(c.xs, c.layers),
            Slide: self._windows,
            Lex: self._lex,
            Times: self._times,
            Div: lambda c: self.engine.post(Quotient(self.store, self._distinct(c.scope))),
            **dict.fromkeys((Max, Min), self._extreme),
            ValueFlag: self._value_flag,
            **dict.fromkeys((NoOverlap, TaskCumulative), self._tasks),
            **dict.fromkeys((Tour, SubCircuit), self._cycle),
            Inverse: self._inverse,
            FlagSequence: self._flag_sequence,
            **dict.fromkeys(KINDS, lambda c: self.sequences.post(c, self._distinct)),
        }

    def declare(self, x: IntVar) -> int:
        wide = is_wide(x)
        handle = self.store.new_range(x.low, x.high) if wide else self.store.new_variable(x.domain)
        self.handles[x] = handle
        if wide:
            self.engine.on_slow_fixpoint = self._creeping.look
        return handle

    def accepts(self, constraint: Constraint) -> bool:
        if type(constraint) in REGISTERED:
            return True
        if type(constraint) in (Linear, Implies, Clause):
            return True
        if isinstance(constraint, Div):  # by a constant, it is two rows
            return (
                constraint.is_natural
                and constraint.y.size > 1
                and (constraint.x.high + 1) * constraint.y.high < INFINITE
            )
        if isinstance(constraint, TaskCumulative):
            return constraint.is_natural
        if isinstance(constraint, Slide):
            plain = len(set(constraint.xs)) == len(constraint.xs)
            return plain and constraint.is_decomposed and not any(map(is_wide, constraint.xs))
        if isinstance(constraint, Lex):
            return constraint.encoding == "auto"
        if isinstance(constraint, Soft):
            return not isinstance(constraint, SoftGlobal) or constraint.encoding == "auto"
        if isinstance(constraint, AllDifferent | Tour | SubCircuit | Inverse):
            return not any(map(is_wide, constraint.scope))
        return type(constraint) in self._posters

    def post(self, constraint: Constraint) -> None:
        if self.engine.on_slow_fixpoint is not None and isinstance(constraint, Linear | Implies):
            self._creeping.stated.append(constraint)
        if custom := REGISTERED.get(type(constraint)):
            run, xs = custom(constraint).run, [self.handles[x] for x in constraint.scope]
            self.engine.post(Callback(self.store, xs, custom.event, partial(run, self.domains)))
        elif isinstance(constraint, Soft):
            self._soft(constraint)
        else:
            self._posters[type(constraint)](constraint)

    def _copy(self, x: IntVar, values: Iterable[int] | None = None) -> IntVar:
        """A new variable that equals x. It can have holes where `values` are given."""
        copy = IntVar(x.domain if values is None else as_domain(values), x.name)
        if values is None:
            self.declare(copy)
        else:
            self.handles[copy] = self.store.new_variable(copy.domain)
        self.originals[copy] = self.originals.get(x, x)
        self.engine.post(Equal(self.store, self.handles[x], self.handles[copy]))
        return copy

    def _distinct(self, xs: Iterable[IntVar]) -> list[int]:
        """Handles with a copy for each repeat, since propagators take each variable as its own."""
        handles: dict[int, None] = {}
        for x in xs:
            handles[self.handles[self._copy(x) if self.handles[x] in handles else x]] = None
        return list(handles)

    def _fail(self) -> None:
        self.engine.post(UnitPropagation(self.store, {}))

    def _linear(self, linear: Linear, conditions: Sequence[Literal] = ()) -> None:
        handles = self._distinct([*linear.scope, *(literal.variable for literal in conditions)])
        terms = dict(zip(handles, linear.terms.values(), strict=False))
        needed = {h: c.value for h, c in zip(handles[len(terms) :], conditions, strict=True)}
        is_difference = not needed and sorted(terms.values()) == [-1, 1]
        if linear.relation == "<=":
            self.engine.post(LinearRange(self.store, terms, needed, -INFINITE, linear.bound))
        elif linear.relation == "==" and is_difference and linear.bound == 0:
            self.engine.post(Equal(self.store, *handles))
        elif linear.relation == "==":
            self.engine.post(LinearRange(self.store, terms, needed, linear.bound, linear.bound))
        elif is_difference:
            for x, y in itertools.permutations(terms):
                self._not_equal_of(x).add(y, linear.bound * terms[y])
        else:
            self.engine.post(LinearDifferent(self.store, terms, needed, linear.bound))

    def _not_equal_of(self, x: int) -> NotEqual:
        """Scheduled, since it is about to get more neighbours."""
        if x not in self._not_equal:
            self._not_equal[x] = NotEqual(self.store, x)
        self.engine.post(self._not_equal[x])
        return self._not_equal[x]

    def _clause(self, clause: Clause) -> None:
        literals = {self.handles[literal.variable]: literal.value for literal in clause.literals}
        self.engine.post(UnitPropagation(self.store, literals))

    def _value_encoding(self, encoding: ValueEncoding) -> None:
        x, *flags = self._distinct(encoding.scope)
        self.engine.post(Channel(self.store, x, flags, encoding.x.domain))

    def _absolute(self, absolute: Abs) -> None:
        if absolute.x.size > MAX_ENCODED_VALUES:
            self.engine.post(Magnitude(self.store, self._distinct(absolute.scope)))
            return
        table = absolute.as_table(MAX_ENCODED_VALUES)
        if table is None:
            table = Table(absolute.scope, [(v, abs(v)) for v in absolute.x.domain])
        if isinstance(simpler := table.simplified(), Table):
            self._table(simpler)
        else:
            self._fail()

    def _times(self, times: Times) -> None:
        if times.x is times.y:
            self.engine.post(Square(self.store, self._distinct([times.x, times.z])))
        else:
            self.engine.post(Multiplication(self.store, self._distinct(times.scope)))

    def _extreme(self, extreme: Max | Min) -> None:
        *xs, z = self._distinct(extreme.scope)
        self.engine.post(Extreme(self.store, xs, z, extreme.sign))

    def _value_flag(self, test: ValueFlag) -> None:
        flag, x = self._distinct(test.scope)
        self.engine.post(ValueTest(self.store, flag, test.flag.value, x, test.value))

    def _tasks(self, constraint: NoOverlap | TaskCumulative) -> None:
        self.engine.post(task_propagator(self.store, constraint, self.handles))

    def _cycle(self, cycle: Tour | SubCircuit) -> None:
        self.engine.post(Cycle(self.store, self._distinct(cycle.scope), cycle.may_skip))
        self._all_different(cycle.scope)

    def _inverse(self, inverse: Inverse) -> None:
        handles, size = self._distinct(inverse.scope), len(inverse.f)
        self.engine.post(InverseChannel(self.store, handles[:size], handles[size:]))
        self._all_different(inverse.f)

    def _all_different(self, xs: Sequence[IntVar]) -> None:
        values = union(xs)
        self._flow(self._distinct(xs), values, dict.fromkeys(values, (0, 1)), {})

    def _cardinality(self, constraint: Cardinality) -> None:
        handles = self._distinct(constraint.scope)
        xs = handles[: len(constraint.xs)]
        counters = dict(zip(constraint.counters, handles[len(xs) :], strict=True))
        wide = any(map(is_wide, constraint.xs))
        values = set() if wide else union(constraint.xs)
        for v, (low, high) in constraint.ranges.items():
            possible = any(x.can_be(v) for x in constraint.xs) if wide else v in values
            if v in counters:
                self.engine.post(
                    Occurrences(
                        self.store, xs if possible else [], v if possible else 0, counters[v]
                    )
                )
            elif not possible:
                if low > 0:
                    self._fail()
            elif wide:
                counter = self.store.new_range(low, high)
                self.engine.post(Occurrences(self.store, xs, v, counter))
        if wide or not xs:
            return
        ranges = {v: bounds for v, bounds in constraint.ranges.items() if v in values}
        counters = {v: counter for v, counter in counters.items() if v in values}
        self._flow(xs, values, ranges, counters)
        if counters:
            # The counts and what the other values can take add up to the number of variables.
            others = [ranges.get(v, (0, len(xs))) for v in values if v not in counters]
            least = len(xs) - sum(high for _, high in others)
            most = len(xs) - sum(low for low, _ in others)
            terms = dict.fromkeys(counters.values(), 1)
            self.engine.post(LinearRange(self.store, terms, {}, least, most))

    def _flow(
        self,
        xs: Sequence[int],
        values: set[int],
        ranges: Mapping[int, tuple[int, int]],
        counters: Mapping[int, int],
    ) -> FlowCardinality:
        _refuse_past(2 * len(xs) * len(values), "the value graph")
        universe = self.store.new_variable(as_domain(values))
        self.engine.post(flow := FlowCardinality(self.store, xs, universe, ranges, counters))
        return flow

    def _element(self, element: Element) -> None:
        index = element.index
        if is_wide(index):
            index = self._copy(index, range(len(element.array)))
        at, *entries, value = self._distinct([index, *element.array, element.value])
        self.engine.post(ElementOfVariables(self.store, at, entries, value))

    def _table(self, table: Table) -> None:
        xs = [
            self._copy(x, {row[column] for row in table.rows}) if is_wide(x) else x
            for column, x in enumerate(table.xs)
        ]
        supports = self._shared_supports(xs, table.relation)
        handles = [self.handles[x] for x in xs]
        self.engine.post(_table_kind(xs, table.relation)(self.store, handles, supports))

    def _shared_supports(self, xs: Sequence[IntVar], table: Relation) -> Supports:
        key = (table, *(x.domain for x in xs))
        if key not in self._supports:
            _refuse_past(len(table.rows) * sum(x.size for x in xs) // 8, "the bitsets of a Table")
            self._supports[key] = Supports(self.store, [self.handles[x] for x in xs], table.rows)
        return self._supports[key]

    def _windows(self, slide: Slide) -> None:
        """A Slide's decomposition, in which windows with equal domains are prepared once."""
        prepared: dict[object, tuple[type[CompactTable | SmallTable], Supports]] = {}
        for window in windows(slide.xs, slide.width, slide.step):
            self._check_deadline()
            handles, domains = [self.handles[x] for x in window], tuple([x.domain for x in window])
            if domains not in prepared:
                rows = slide.rule.table(window).restricted(window)
                if not rows.rows:
                    self._fail()
                    return
                prepared[domains] = _table_kind(window, rows), self._shared_supports(window, rows)
            kind, supports = prepared[domains]
            self.engine.post(kind(self.store, handles, supports))

    def _lex(self, lex: Lex) -> None:
        handles, length = self._distinct(lex.scope), len(lex.xs)
        self.engine.post(LexOrder(self.store, handles[:length], handles[length:], lex.strict))

    def _flag_sequence(self, sums: FlagSequence) -> None:
        least, most = max(sums.low, 0), min(sums.high, sums.width)
        self.engine.post(
            RunningTotals(self.store, self._distinct(sums.xs), least, most, sums.width)
        )

    def _soft(self, soft: Soft) -> None:
        *xs, z = soft.scope
        _refuse_past(200 * sum(x.size for x in xs), "the graph of a soft constraint")
        with_holes = [self._copy(x, x.domain) if is_wide(x) else x for x in xs]
        self.engine.post(soft_propagator(self.store, soft, self._distinct([*with_holes, z])))

    def _regular(self, regular: Regular) -> None:
        def watch(arcs: int) -> None:
            self._check_deadline()
            _refuse_past(8 * arcs, "the layered graph of a Regular")

        self.layered_graph(regular.xs, regular.dfa.unroll(regular.xs, watch))

    def layered_graph(self, xs: Sequence[IntVar], layers: Sequence[Arcs]) -> None:
        """Each layer's targets must be the next one's sources."""
        if not all(layers):
            self._fail()
            return
        packed: dict[object, tuple[Sequence[int], tuple[int, int]]] = {}
        before, seen = None, set[int]()
        for given, arcs in zip(xs, layers, strict=True):
            self._check_deadline()
            x = self._copy(given, {v for _, v, _ in arcs}) if is_wide(given) else given
            if self.store.learns and self.handles[x] in seen:
                x = self._copy(x)  # or a reason could rest on the change that it explains
            seen.add(self.handles[x])
            key = (id(arcs), x.domain)
            if key not in packed:
                packed[key] = self._pack(x, arcs)
            before = Layer(self.store, self.handles[x], *packed[key], before)
            self.engine.post(before)

    def _pack(self, x: IntVar, arcs: Arcs) -> tuple[Sequence[int], tuple[int, int]]:
        sources, targets = (
            {node: rank for rank, node in enumerate(sorted({arc[end] for arc in arcs}))}
            for end in (0, 2)
        )
        if max(len(sources), len(targets), x.size) > MAX_NODES:
            raise Unsupported(f"a layer may have at most {MAX_NODES:,} states and values")
        numbered = [(sources[source], v, targets[target]) for source, v, target in arcs]
        return pack_arcs(self.store, self.handles[x], numbered), (len(sources), len(targets))


def _table_kind(xs: Sequence[IntVar], rows: Relation) -> type[CompactTable | SmallTable]:
    small = len(rows.rows) <= 64 and all(x.high - x.low < 8 for x in xs)
    return SmallTable if small else CompactTable


def union(xs: Iterable[IntVar]) -> set[int]:
    return set().union(*{x.domain for x in xs})


def _refuse_past(size: int, what: str) -> None:
    if size > MAX_BYTES:
        raise Unsupported(f"{what} would take {size:,} bytes; the limit is {MAX_BYTES:,}")
