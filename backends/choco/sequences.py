"""Choco's own constraints for words, counts along them, and circuits of arcs."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Sequence
from typing import Any

from cparena.backends import constraints as c
from cparena.backends.choco.language import MAX_SPAN
from cparena.backends.choco.library import automata, pychoco
from cparena.backends.choco.variables import Variables
from cparena.backends.modelling.expressions import IntVar

MAX_WORD = 5000  # past this, Choco builds a chain of tables sooner than its own Regular
_MOST_COSTS = 1_000_000  # of a cost automaton: positions x values x states
_MOST_MOVES = 200_000  # of a diagram; it reads all of them at each position


def spread(xs: Iterable[IntVar]) -> range:
    ends = [end for x in xs for end in (x.low, x.high)]
    return range(min(ends), max(ends) + 1) if ends else range(0)


def accepts(constraint: c.Constraint) -> bool:
    if type(constraint) is c.Circuit:  # a successor stands for one arc
        pairs = {(tail, head) for tail, head, _ in constraint.arcs}
        return len(pairs) == len(constraint.arcs) and 1 < len(constraint.nodes) < MAX_SPAN
    if not isinstance(constraint, _ON_WORDS) or not constraint.xs:
        return False
    if getattr(constraint, "encoding", "auto") != "auto":  # the user asks for a Slide
        return False
    letters = spread(constraint.xs)
    width = letters.stop - letters.start
    match constraint:
        case c.Lex():
            return True
        case c.AllDifferentExcept():
            return constraint.ignoring == {0}
        case c.Precedence() | c.Among():
            values = constraint.values
            return width < MAX_SPAN and len(values) > 1 and all(v in letters for v in values)
        case c.CardPath():
            states = (width + 1) ** (constraint.rule.width - 1)
            return len(constraint.xs) * width * states <= _MOST_COSTS and width < MAX_SPAN
        case c.Diagram():
            return width < MAX_SPAN and sum(map(len, constraint.layers)) <= _MOST_MOVES // 10
    return len(constraint.xs) <= MAX_WORD and width < MAX_SPAN


_ON_WORDS = (c.Lex, c.AllDifferentExcept, c.Precedence, c.CardPath, c.Diagram, c.Regular)


def post(constraint: c.Constraint, target: Variables) -> None:
    model, own = target.model, target.distinct
    match constraint:
        case c.Lex():
            xs, size = own(constraint.scope), len(constraint.xs)
            (model.lex_less if constraint.strict else model.lex_less_eq)(
                xs[:size], xs[size:]
            ).post()
        case c.AllDifferentExcept():
            model.all_different_except_0(own(constraint.xs)).post()
        case c.Precedence():
            model.int_value_precede_chain(own(constraint.xs), list(constraint.values)).post()
        case c.Among():
            count, *xs = own(constraint.scope)
            model.among(count, xs, sorted(constraint.values)).post()
        case c.CardPath():
            _counted_windows(constraint, target)
        case c.Diagram():
            _diagram(constraint, target)
        case c.Regular():
            _regular(constraint, target)
        case c.Circuit():
            _circuit(constraint, target)


def _automaton(moves: Iterable[tuple[int, int, int]], count: int, finals: Iterable[int]) -> Any:
    automaton = pychoco.FiniteAutomaton()
    states = [automaton.add_state() for _ in range(count)]
    automaton.set_initial_state(states[0])
    automaton.set_final(*(states[state] for state in finals))
    for source, letter, target in moves:
        automaton.add_transition(states[source], states[target], letter)
    return automaton


def _letters(target: Variables, xs: Sequence[Any], first: int) -> list[Any]:
    """Choco's automata read characters, so values are shifted to start at 0."""
    return [target.model.int_offset_view(x, -first) if first else x for x in xs]


def _regular(regular: c.Regular, target: Variables) -> None:
    dfa, letters = regular.dfa, spread(regular.xs)
    first = 0 if letters.start >= 0 and letters.stop <= MAX_SPAN else letters.start
    if (key := (dfa, letters)) not in target.automata:
        moves = [
            (source, value - first, target)
            for source, row in enumerate(dfa.moves)
            for value, target in row.items()
            if value in letters
        ]
        target.automata[key] = _automaton(moves, len(dfa.moves), dfa.finals)
    xs = _letters(target, target.distinct(regular.xs), first)
    target.model.regular(xs, target.automata[key]).post()


def _diagram(diagram: c.Diagram, target: Variables) -> None:
    """pychoco builds a decision diagram only from all its paths, so this is an automaton too."""
    first = spread(diagram.xs).start
    if (key := (*map(id, diagram.layers), first)) not in target.automata:
        numbers = {(0, 0): 0}
        moves = [
            (
                numbers[depth, source],
                value - first,
                numbers.setdefault((depth + 1, target), len(numbers)),
            )
            for depth, layer in enumerate(diagram.layers)
            for source, value, target in layer
            if (depth, source) in numbers
        ]
        target.automata[key] = _automaton(moves, len(numbers), numbers.values())
    xs = _letters(target, target.distinct(diagram.xs), first)
    target.model.regular(xs, target.automata[key]).post()


def _counted_windows(path: c.CardPath, target: Variables) -> None:
    """A state is the letters of a window so far, and a move that fills a good one costs 1."""
    letters, width = spread(path.xs), path.rule.width
    pasts = [past for size in range(width) for past in itertools.product(letters, repeat=size)]
    numbers = {past: number for number, past in enumerate(pasts)}
    moves = [
        (numbers[past], v - letters.start, numbers[(*past, v)[len(past) + 1 == width :]])
        for past in pasts
        for v in letters
    ]

    def cost(end: int, window: tuple[int, ...]) -> int:
        xs = path.xs[max(end + 1 - width, 0) : end + 1]
        occurs = len(xs) == len(window) == width and all(map(IntVar.can_be, xs, window))
        return int(occurs and bool(path.rule.allows(*window)))

    costs = [
        [[cost(end, (*past, v)) for past in pasts] for v in letters] for end in range(len(path.xs))
    ]
    model, (count, *xs) = target.model, target.distinct(path.scope)
    total = model.intvar(0, len(xs))
    priced = automata.make_single_resource(
        _automaton(moves, len(pasts), numbers.values()), costs, 0, len(xs)
    )
    model.cost_regular(_letters(target, xs, letters.start), total, priced).post()
    model.arithm(total, "=", count).post()


def _circuit(circuit: c.Circuit, target: Variables) -> None:
    model, size = target.model, len(circuit.nodes)
    heads: list[list[int]] = [[] for _ in circuit.nodes]
    for tail, head, _ in circuit.arcs:
        heads[tail].append(head)
    successors = [model.intvar(sorted(own)) for own in heads]
    for tail, head, literal in circuit.arcs:
        model.arithm(successors[tail], "=", head).reify_with(target.literal(literal))
    if not any(node in own for node, own in enumerate(heads)):
        model.circuit(successors).post()
        return
    model.sub_circuit(successors, 0, length := model.intvar(0, size)).post()
    if (root := circuit.root) is not None and root in heads[root]:
        is_skipped = model.arithm(successors[root], "=", root).reify()
        model.arithm(length, "=", 0).implied_by(is_skipped)
