"""The forms in which constraints stand in a certificate, so that the checker has a rule for each.

Those here add variables that make a search quicker. Like any decomposition, they are trusted.
"""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Iterable, Iterator

from cparena.backends import constraints as c
from cparena.backends.constraints.sliding.rule import MAX_ROWS
from cparena.backends.constraints.sliding.slide import windows
from cparena.backends.constraints.sliding.sums import FlagSequence
from cparena.backends.constraints.soft.base import SoftGlobal
from cparena.backends.modelling.constraint import MAX_ENCODED_VALUES, Constraint
from cparena.backends.modelling.expressions import IntVar, Literal, total
from cparena.backends.modelling.intervals import Interval
from cparena.backends.modelling.protocols import Encoder

_MOST_ORDERED = 200  # tasks
_MOST_BOXES = 1000
_MOST_NODES, _WIDEST_WINDOW = 2**22, 64
_LARGEST = 2**58
_ALWAYS = frozenset([
    c.Linear, c.Implies, c.Clause, c.ValueFlag, c.ValueEncoding, c.Abs, c.Times, c.Max, c.Min,
    FlagSequence,
])  # fmt: skip
_WITHOUT_WIDE = frozenset([c.Table, c.Member, c.AllDifferent, c.Tour, c.SubCircuit, c.Inverse])
_SOFT = frozenset(
    [c.SoftFlow, c.SoftAllDifferent, c.SoftCardinality, c.SoftRegular, c.SoftSame, c.Same]
)


def _are_narrow(xs: Iterable[IntVar]) -> bool:
    return all(x.has_holes or x.size <= MAX_ENCODED_VALUES for x in xs)


def _are_distinct(xs: Iterable[IntVar]) -> bool:
    """The checker takes each place for a variable of its own, where the engine may see more."""
    open_ones = [x for x in xs if x.size > 1]
    return len(set(open_ones)) == len(open_ones)


def has_rule(constraint: Constraint) -> bool:
    """A user's subclass has none, since it may mean something else."""
    kind = type(constraint)
    if kind in _ALWAYS:
        return True
    if kind in _WITHOUT_WIDE:
        return _are_narrow(constraint.scope)
    if kind in _SOFT:
        is_whole = not isinstance(constraint, SoftGlobal) or constraint.encoding == "auto"
        return is_whole and _are_narrow(constraint.scope[:-1])
    match constraint:
        case c.Element() if kind is c.Element:
            return _are_narrow([constraint.index])
        case c.Cardinality() if kind is c.Cardinality:
            are_small = all(abs(value) <= _LARGEST for value in constraint.ranges)
            return are_small and _are_narrow(constraint.xs) and _are_distinct(constraint.scope)
        case c.Regular() if kind is c.Regular:
            return _are_narrow(constraint.xs) and len(constraint.dfa.states) <= _MOST_NODES
        case c.Diagram() if kind is c.Diagram:
            layers = {id(layer): layer for layer in constraint.layers}.values()
            nodes = (arc[end] for layer in layers for arc in layer for end in (0, 2))
            return _are_narrow(constraint.xs) and all(0 <= node <= _MOST_NODES for node in nodes)
        case c.Lex() if kind is c.Lex:
            return constraint.encoding == "auto"
        case c.Div() if kind is c.Div:
            x, y, _ = constraint.scope
            return constraint.is_natural and y.size > 1 and (x.high + 1) * y.high < 2**61
        case c.Slide() if kind is c.Slide:
            return _is_plain(constraint)
        case c.NoOverlap() if kind is c.NoOverlap:
            return constraint.has_orders or len(constraint.spans) > _MOST_ORDERED
        case c.TaskCumulative() if kind is c.TaskCumulative:
            return constraint.is_natural
    return False


def _is_plain(slide: c.Slide) -> bool:
    xs = slide.xs
    if slide.width > _WIDEST_WINDOW:
        return False
    if slide.encoding == "intersection" or len(set(xs)) < len(xs) or not _are_narrow(xs):
        return False
    sizes = map(slide.rule.table_size, windows(xs, slide.width, slide.step))
    return max(sizes) <= MAX_ROWS // 10


def parts(constraint: Constraint, lowering: Encoder) -> Iterator[Constraint] | None:
    """None leaves it to the constraint's own decomposition."""
    kind = type(constraint)
    match constraint:
        case c.NoOverlap() if kind is c.NoOverlap:
            return _with_orders(constraint, lowering)
        case c.NoOverlap2D() if kind is c.NoOverlap2D and len(constraint.boxes) <= _MOST_BOXES:
            return _with_sides(constraint, lowering)
        case c.Circuit() if kind is c.Circuit and len(constraint.nodes) < MAX_ENCODED_VALUES:
            return _by_successors(constraint, lowering)
    return None


def _before(flag: Literal, early: c.Span, late: c.Span) -> Constraint:
    end = early.end if early.length.size == 1 else early.end_variable
    return c.Implies([flag], end <= late.start)


def _with_orders(constraint: c.NoOverlap, lowering: Encoder) -> Iterator[Constraint]:
    """Whole, and beside it a flag for the order of each two tasks."""
    whole = c.NoOverlap(constraint.tasks, constraint.strict)
    whole.has_orders = True
    yield whole
    for a, b in itertools.combinations(constraint.spans, 2):
        if a.can_meet(b):
            first = Literal(lowering.new_bool(), 1)
            are_there = a.active.is_true and b.active.is_true
            second = ~first if are_there else Literal(lowering.new_bool(), 1)
            yield from (_before(first, a, b), _before(second, b, a))
            if not are_there:
                yield c.Clause.of([first, second, ~a.active, ~b.active])
                for flag, span in itertools.product((first, second), (a, b)):
                    yield c.Clause.of([~flag, span.active])


def _with_sides(constraint: c.NoOverlap2D, lowering: Encoder) -> Iterator[Constraint]:
    """A flag for each side of a box on which another may lie. Each axis is a resource."""
    boxes = [box for box in constraint.boxes if not box[0].active.is_false]
    for one, other in itertools.combinations(boxes, 2):
        if all(map(c.Span.can_meet, one, other)):
            ways = [~one[0].active, ~other[0].active]
            for a, b in (*zip(one, other, strict=True), *zip(other, one, strict=True)):
                if a.start.low + a.length.low <= b.start.high:
                    ways.append(Literal(lowering.new_bool(), 1))
                    yield _before(ways[-1], a, b)
            yield c.Clause.of(ways)
    for axis in (0, 1) if len(boxes) > 2 and not constraint.has_flat_boxes else ():
        along, across = ([box[k] for box in boxes] for k in (axis, 1 - axis))
        room = max(own.start.high + own.length.high for own in across)
        room -= min(own.start.low for own in across)
        energy = sum(a.length.high * b.length.high for a, b in boxes)
        if room < sum(own.length.high for own in across) and energy < _LARGEST:
            tasks = [Interval(own.start, own.length, own.active, "box") for own in along]
            yield c.TaskCumulative(tasks, [own.length for own in across], room)


def _by_successors(circuit: c.Circuit, lowering: Encoder) -> Iterator[Constraint]:
    leaving: dict[int, dict[int, list[Literal]]] = defaultdict(lambda: defaultdict(list))
    for tail, head, literal in circuit.arcs:
        leaving[tail][head].append(literal)
    successors = [lowering.new_int(leaving[node]) for node in circuit.nodes]
    for node, x in enumerate(successors):
        for head, parallel in leaving[node].items():
            if len(parallel) == 1:
                yield c.ValueFlag(parallel[0], x, head)
            else:
                yield total(parallel) == lowering.equals(x, head)
    yield c.SubCircuit(successors)
    if (root := circuit.root) is not None and root in leaving[root]:
        for node, x in enumerate(successors):
            yield c.Clause([~lowering.equals(successors[root], root), lowering.equals(x, node)])
