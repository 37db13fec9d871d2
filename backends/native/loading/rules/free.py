"""Rules that only a free search gets, since they would change the tree of a model's own search."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Iterable, Sequence

from cparena.backends import constraints as c
from cparena.backends.modelling.assignment import Assignment
from cparena.backends.modelling.constraint import MAX_ENCODED_VALUES
from cparena.backends.modelling.expressions import IntVar, Literal, total
from cparena.backends.modelling.integers import as_domain
from cparena.backends.native.kernel.bits import INFINITE
from cparena.backends.native.kernel.facts import DIFFERENT, EQUAL
from cparena.backends.native.loading.builder import Builder, LearningBuilder, Rule, is_wide
from cparena.backends.native.loading.rules.linear import LinearRule, post_difference
from cparena.backends.native.loading.rules.scheduling import task_of
from cparena.backends.native.loading.rules.tables import LayersRule
from cparena.backends.native.propagators.permutations import ToDepot
from cparena.backends.native.propagators.running_sum import RunningSum
from cparena.backends.native.propagators.time_table import TimeTable

_LONG_SUM = 12  # terms
_LONG_WORD = 30  # letters; a shorter one is cheap to explain as a whole
_SMALL = 64  # values
_MOST_ARCS = 2_000_000
_MOST_BOXES = 1000


class LongSumRule(LinearRule):
    def post_for_learning(self, builder: LearningBuilder, row: c.Linear | c.Implies) -> None:
        """A cut that comes in the midst of the search is summed afresh."""
        is_long = len(row.scope) >= _LONG_SUM and type(row) is c.Linear and row.relation != "!="
        if not is_long or builder.store.depth:
            super().post_for_learning(builder, row)
            return
        assert isinstance(row, c.Linear)
        builder.creeping.note(row)
        terms = {builder.handles[x]: weight for x, weight in row.terms.items()}
        least = row.bound if row.relation == "==" else -INFINITE
        builder.engine.post(RunningSum(builder.store, terms, least, row.bound))


class EqualityRule(LinearRule):
    def post_for_learning(self, builder: LearningBuilder, row: c.Linear | c.Implies) -> None:
        """Whether two small variables are equal then follows from values, not only from bounds."""
        assert isinstance(row, c.Implies)
        linear = row.consequence
        if linear.relation == "<=" or len(linear.terms) != 2 or not _are_small(linear):
            super().post_for_learning(builder, row)
            return
        escapes = [builder.truth(literal) ^ 1 for literal in row.conditions]
        ends = [(x, builder.handles[x], weight) for x, weight in linear.terms.items()]
        is_equal, literal = linear.relation == "==", builder.literal
        for (x, own, v), (_, other, w) in (ends, ends[::-1])[: 1 + is_equal]:
            for value in x.domain:
                partner = literal(
                    other, EQUAL if is_equal else DIFFERENT, w * (linear.bound - v * value)
                )
                builder.add_clause([*escapes, literal(own, DIFFERENT, value), partner])


def _are_small(row: c.Linear) -> bool:
    (x, v), (y, w) = row.terms.items()
    return v * w in (1, -1) and 2 < max(x.size, y.size) <= _SMALL and not (is_wide(x) or is_wide(y))


class StatesRule(LayersRule):
    def post_for_learning(
        self, builder: LearningBuilder, constraint: c.Regular | c.Diagram
    ) -> None:
        """With a variable for each state, reasons are short, and clauses can speak of states."""
        xs = constraint.xs
        if len(xs) < _LONG_WORD or any(map(is_wide, xs)):
            self.post(builder, constraint)
            return
        layers = self.layers(builder, constraint)
        if not all(layers) or sum(map(len, layers)) > _MOST_ARCS:
            self.post(builder, constraint)
            return
        state = builder.new_variable([0])
        prepared: dict[int, tuple[c.Relation, Sequence[int]]] = {}  # equal layers are one object
        for x, layer in zip(xs, layers, strict=True):
            if id(layer) not in prepared:
                prepared[id(layer)] = c.Relation.of(layer), as_domain(arc[2] for arc in layer)
            relation, targets = prepared[id(layer)]
            following = builder.new_variable(targets)
            builder.post_part(c.Table([state, x, following], relation))
            state = following


class _OnlyLearning(Rule[c.Constraint]):
    def post(self, builder: Builder, constraint: c.Constraint) -> None:
        raise NotImplementedError("a free search always learns")


class MemberRule(_OnlyLearning):
    def accepts(self, member: c.Constraint) -> bool:
        return not is_wide(member.scope[0])

    def post_for_learning(self, builder: LearningBuilder, member: c.Constraint) -> None:
        [x] = member.scope
        for value in x.domain:
            if not member.holds(Assignment({x: value})):
                builder.add_clause([builder.literal(builder.handles[x], DIFFERENT, value)])


class BoxesRule(_OnlyLearning):
    def accepts(self, constraint: c.Constraint) -> bool:
        assert isinstance(constraint, c.NoOverlap2D)
        return len(constraint.boxes) <= _MOST_BOXES

    def post_for_learning(self, builder: LearningBuilder, constraint: c.Constraint) -> None:
        """A literal for each side of a box on which another may lie. Each axis is a resource."""
        assert isinstance(constraint, c.NoOverlap2D)
        boxes = [box for box in constraint.boxes if not box[0].active.is_false]
        ends = {id(span): _end(span) for box in boxes for span in box}
        for one, other in itertools.combinations(boxes, 2):
            if all(map(c.Span.can_meet, one, other)):
                builder.check_deadline()
                ways = [builder.truth(box[0].active) ^ 1 for box in (one, other)]
                for a, b in (*zip(one, other, strict=True), *zip(other, one, strict=True)):
                    if a.start.low + a.length.low <= b.start.high:
                        ways.append(_before(builder, a, ends[id(a)], b))
                builder.add_clause(ways)
        for axis in (0, 1) if len(boxes) > 2 and not constraint.has_flat_boxes else ():
            across = [box[1 - axis] for box in boxes]
            room = max(own.start.high + own.length.high for own in across)
            room -= min(own.start.low for own in across)
            heights = [builder.handles[own.length] for own in across]
            if room < sum(own.length.high for own in across) < INFINITE // 4:
                tasks = [task_of(builder, box[axis]) for box in boxes]
                resource = TimeTable(builder.store, tasks, heights, builder.constant(room))
                resource.is_redundant = True
                builder.engine.post(resource)


def _end(span: c.Span) -> tuple[IntVar, int]:
    return (span.start, span.length.low) if span.length.size == 1 else (span.end_variable, 0)


def _before(builder: LearningBuilder, early: c.Span, end: tuple[IntVar, int], late: c.Span) -> int:
    flag, (x, offset) = builder.new_flag(), end
    builder.task_orders.append((flag, early.start, late.start))
    if x is late.start:
        builder.post_part(c.Implies.of((flag,), c.Linear({}, "<=", -offset)))
    else:
        post_difference(builder, c.Linear({x: 1, late.start: -1}, "<=", -offset), (flag,))
    return builder.truth(flag)


class CircuitRule(_OnlyLearning):
    def post_for_learning(self, builder: LearningBuilder, circuit: c.Constraint) -> None:
        assert isinstance(circuit, c.Circuit)
        successors = _successors(builder, circuit.arcs, circuit.nodes)
        builder.post(c.SubCircuit(successors))
        if (root := circuit.root) is not None:
            skips = [
                builder.literal(builder.handles[x], EQUAL, k) for k, x in enumerate(successors)
            ]
            for skip in skips:
                builder.add_clause([skips[root] ^ 1, skip])

    def accepts(self, circuit: c.Constraint) -> bool:
        assert isinstance(circuit, c.Circuit)
        return len(circuit.nodes) < MAX_ENCODED_VALUES


class RoutesRule(_OnlyLearning):
    def accepts(self, routes: c.Constraint) -> bool:
        assert isinstance(routes, c.Routes)
        return 0 < len(routes.stops) < MAX_ENCODED_VALUES

    def post_for_learning(self, builder: LearningBuilder, routes: c.Constraint) -> None:
        assert isinstance(routes, c.Routes)
        successors = _successors(builder, routes.arcs, routes.stops)
        builder.engine.post(ToDepot(builder.store, [builder.handles[x] for x in successors]))
        entering: dict[int, list[Literal]] = defaultdict(list)
        for _, head, literal in routes.arcs:
            entering[head].append(literal)
        for stop in routes.stops:
            builder.post_part(total(entering[stop]) == 1)


def _successors(
    builder: LearningBuilder, arcs: Iterable[tuple[int, int, Literal]], nodes: Iterable[int]
) -> list[IntVar]:
    """A variable for the head of the one arc in use that leaves each node."""
    leaving: dict[int, dict[int, list[Literal]]] = defaultdict(lambda: defaultdict(list))
    for tail, head, literal in arcs:
        leaving[tail][head].append(literal)
    successors = []
    for node in nodes:
        builder.check_deadline()
        successors.append(x := builder.new_variable(leaving[node]))
        for head, parallel in leaving[node].items():
            goes = builder.literal(builder.handles[x], EQUAL, head)
            builder.add_clause([goes ^ 1, *map(builder.truth, parallel)])
            for literal in parallel:
                builder.add_clause([goes, builder.truth(literal) ^ 1])
            if len(parallel) > 1:
                builder.post_part(total(parallel) <= 1)
    return successors
