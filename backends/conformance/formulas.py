"""Random nested formulas over the whole language, each beside its meaning in plain Python."""

from __future__ import annotations

import itertools
import math
import operator
from collections.abc import Callable, Sequence
from random import Random
from typing import Any, NamedTuple

from cparena.backends import constraints as c
from cparena.backends.conformance import plain_meanings as plain
from cparena.backends.conformance.sampler import ConformanceError
from cparena.backends.modelling import functions
from cparena.backends.modelling.arrays import array, element
from cparena.backends.modelling.conditions import all_of, any_of
from cparena.backends.modelling.errors import SolverError
from cparena.backends.modelling.expressions import total
from cparena.backends.modelling.model import Model
from cparena.backends.solving.backend import Backend
from cparena.backends.solving.enumeration import count_solutions, solutions
from cparena.backends.solving.solve import solve

Point = tuple[int, ...]

_MOST_POINTS = 48
_LARGEST = 300  # of a term, so that products stay within every backend's limits
_COMPARISONS = [operator.eq, operator.ne, operator.le, operator.lt, operator.ge, operator.gt]
_CONNECTIVES = [operator.and_, operator.or_, operator.xor, operator.eq, operator.ne]
_ARITHMETIC = [operator.add, operator.sub, operator.mul, operator.floordiv, operator.mod]


class Node(NamedTuple):
    written: Any
    value: Callable[[Point], Any]  # raises `ArithmeticError` where it is undefined


def _apply(write: Callable[..., Any], compute: Callable[..., Any], *parts: Node) -> Node:
    written = write(*(part.written for part in parts))
    return Node(written, lambda point: compute(*(part.value(point) for part in parts)))


def _condition(write: Callable[..., Any], compute: Callable[..., Any], *parts: Node) -> Node:
    node = _apply(write, compute, *parts)

    def truth(point: Point) -> bool:
        try:
            return bool(node.value(point))
        except ArithmeticError:
            return False

    return Node(node.written, truth)


def _listed(nodes: Sequence[Node]) -> Node:
    return _apply(lambda *all_: list(all_), lambda *all_: list(all_), *nodes)


def _given(value: Any) -> Node:
    return Node(value, lambda _: value)


def _entry(entries: Sequence[Any], index: int) -> Any:
    if not 0 <= index < len(entries):
        raise ArithmeticError
    return entries[index]


class Formula:
    """A small model, with its solutions and their objectives. The seed rebuilds it."""

    def __init__(self, seed: int) -> None:
        self.seed, self.random, self.model = seed, Random(seed), Model()
        rng = self.random
        domains: list[Sequence[int]] = [range(2)]
        for _ in range(4):
            low = rng.choice([-2, -1, 0, 0, 0])
            domain = rng.sample(range(low, low + 4), rng.randint(2, 4))
            domains += [domain] * (len(domain) * math.prod(map(len, domains)) <= _MOST_POINTS)
        self._terms = [
            Node(self.model.int_var(own), operator.itemgetter(k)) for k, own in enumerate(domains)
        ]
        self._variables, self._conditions = list(self._terms), [self._terms[0]]
        self._demands: list[Node] = []  # what must hold of the tasks
        posted = [self._any_condition(rng.randint(1, 3)) for _ in range(rng.choice([1, 1, 2]))]
        self.model.add(node.written for node in posted)
        self.objective = self._term(2)
        self.solutions = {
            point
            for point in itertools.product(*domains)
            if all(node.value(point) for node in [*posted, *self._demands])
        }

    def _some(self, make: Callable[[int], Node], depth: int, count: int = 0) -> Node:
        return _listed([make(depth) for _ in range(count or self.random.randint(1, 3))])

    def _term(self, depth: int) -> Node:
        rng = self.random
        if depth <= 0 or rng.random() < 0.2:
            if rng.random() < 0.2:
                number = rng.randint(-2, 3)
                return Node(total([number]), lambda _: number)
            return rng.choice(self._terms if rng.random() < 0.3 else self._variables)
        node = self._function(depth - 1)
        if max(map(abs, node.written.bounds())) > _LARGEST:
            return self._term(0)
        self._terms.append(node)
        return node

    def _function(self, depth: int) -> Node:
        rng, term = self.random, self._term
        match rng.randrange(14):
            case 0 | 1 | 2 | 3:
                operation = rng.choice(_ARITHMETIC)
                sides = [term(depth), rng.choice([term(depth), _given(rng.randint(-3, 3))])]
                return _apply(operation, operation, *rng.sample(sides, 2))
            case 4:
                return _apply(pow, pow, term(depth), _given(rng.randint(0, 3)))
            case 5:
                unary: Any = rng.choice([abs, abs, operator.neg])
                return _apply(unary, unary, term(depth))
            case 6 | 7:
                pair: Any = rng.choice([(functions.minimum, min), (functions.maximum, max)])
                return _apply(pair[0], pair[1], self._some(term, depth))
            case 8:
                test, then, otherwise = self._any_condition(depth), term(depth), term(depth)
                written = functions.if_then_else(test.written, then.written, otherwise.written)
                return Node(written, lambda at: (then if test.value(at) else otherwise).value(at))
            case 9:
                return _apply(functions.count, list.count, self._some(term, depth), term(depth))
            case 10:
                xs = self._some(term, depth)
                return _apply(functions.distinct_count, lambda own: len(set(own)), xs)
            case 11:
                return _apply(element, _entry, self._some(term, depth), term(depth))
            case 12:
                rows = _listed([self._some(term, 0, 2) for _ in range(rng.randint(1, 3))])
                return _apply(
                    lambda own, i, j: array(own)[i, j],
                    lambda own, i, j: _entry(_entry(own, i), j),
                    *(rows, term(depth), term(depth)),
                )
        return _apply(total, sum, self._some(self._any_condition, depth))

    def _any_condition(self, depth: int) -> Node:
        rng = self.random
        if rng.random() < 0.12:
            return rng.choice(self._conditions)
        if depth > 0 and rng.random() < 0.5:
            node = self._logic(depth - 1)
        elif depth > 0 and rng.random() < 0.6:
            node = self._global(depth - 1)
        else:
            relation = rng.choice(_COMPARISONS)
            node = _condition(relation, relation, self._term(depth), self._term(depth - 1))
        self._conditions.append(node)
        return node

    def _logic(self, depth: int) -> Node:
        rng, part = self.random, self._any_condition
        match rng.randrange(7):
            case 0 | 1:
                return _condition(operator.invert, operator.not_, part(depth + rng.randint(0, 1)))
            case 2:
                return _condition(lambda a, b: a.implies(b), operator.le, part(depth), part(depth))
            case 3:
                pair: Any = rng.choice([(any_of, any), (all_of, all)])
                return _condition(pair[0], pair[1], self._some(part, depth))
        connective = rng.choice(_CONNECTIVES)
        return _condition(connective, connective, part(depth), part(depth))

    def _task(self, depth: int) -> Node:
        rng = self.random
        start = self._term(depth)
        duration = self._term(depth) if rng.random() < 0.3 else _given(rng.randint(0, 2))
        present = self._any_condition(0) if rng.random() < 0.4 else _given(1)
        is_negative = _condition(lambda _: None, lambda length: length < 0, duration)
        self._demands.append(
            Node(None, lambda at: not present.value(at) or not is_negative.value(at))
        )
        return _apply(self.model.interval_var, lambda *parts: parts, start, duration, present)

    def _global(self, depth: int) -> Node:
        rng = self.random
        size, depth, flag = rng.randint(1, 3), min(depth, rng.randint(0, 1)), rng.random() < 0.4

        def terms() -> Node:
            return self._some(self._term, depth, size)

        def numbers(count: int, least: int = -1) -> list[int]:
            return [rng.randint(least, 2) for _ in range(count)]

        def tasks() -> Node:
            return self._some(self._task, depth, size)

        match rng.randrange(10):
            case 0:
                ignoring = _given(numbers(flag))
                return _condition(c.AllDifferent, plain.all_different, terms(), ignoring)
            case 1:
                rows = [numbers(size) for _ in range(rng.randint(0, 2 + 3 * size))]
                return _condition(
                    lambda xs: c.Table(xs, rows, flag), lambda xs: (xs in rows) != flag, terms()
                )
            case 2:
                values = terms() if flag else _given(numbers(size))
                return _condition(c.is_in, lambda x, own: x in own, self._term(depth), values)
            case 3 | 4:
                kind = c.SubCircuit if flag else c.Circuit
                return _condition(kind, lambda xs: plain.one_cycle(xs, flag), terms())
            case 5:
                return _condition(c.Inverse, plain.inverse, terms(), terms())
            case 6:
                sizes, loads = _given(numbers(size, 0)), self._some(self._term, depth)
                return _condition(c.BinPacking, plain.bin_packing, terms(), sizes, loads)
            case 7:
                return _condition(
                    lambda own: c.NoOverlap(own, flag),
                    lambda own: plain.no_overlap([[task] for task in own], flag),
                    tasks(),
                )
            case 8:
                demands = terms() if flag else _given(numbers(size, 0))
                return _condition(c.Cumulative, plain.cumulative, tasks(), demands, self._term(0))
        return _condition(
            lambda a, b: c.NoOverlap2D(a, b, flag),
            lambda a, b: plain.no_overlap(list(zip(a, b, strict=True)), flag),
            *(tasks(), tasks()),
        )

    def costs(self) -> list[int]:
        """The objective of each solution at which it is defined."""
        found = []
        for point in self.solutions:
            try:
                found.append(int(self.objective.value(point)))
            except ArithmeticError:
                continue
        return found


def check_formula(seed: int, backend: str | type[Backend], **options: Any) -> Formula:
    """Raise `ConformanceError` unless solutions, count and optimum are those of plain Python."""
    formula = Formula(seed)
    m, expected = formula.model, sorted(formula.solutions)
    best = (min, max)[seed % 2](formula.costs(), default=None)
    try:
        walk = solutions(m, backend, **options)
        found = sorted(tuple(solution[m.variables]) for solution in walk)
        problem = "" if found == expected and walk.complete else f"{found} for {expected}"
        if backend == "native" and count_solutions(m, **options).solutions != len(expected):
            problem += " a wrong count"
        (m.minimize, m.maximize)[seed % 2](formula.objective.written)
        result = solve(m, backend, **options)
        if (result.status, result.objective) != ("infeasible" if best is None else "optimal", best):
            problem += f" {result.status} {result.objective} for {best}"
    except SolverError as error:
        problem = str(error)
    if problem:
        raise ConformanceError(f"formula {seed} on {backend}: {problem}\n{m!r}")
    return formula
