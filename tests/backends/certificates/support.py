"""Reads and forges certificates. Their records become constraints again, to serve as the oracle."""

import json
import zlib
from collections import defaultdict
from itertools import pairwise
from random import Random

import cparena as cp
from cparena.backends.conformance import constraint_classes
from cparena.backends.constraints.soft.network import FlowArc
from cparena.backends.modelling.expressions import Sum
from cparena.backends.modelling.functions import lookup

KINDS = [kind for kind in constraint_classes() if kind.__module__.startswith("cparena.backends.")]


def certified(m, path, backend="native", **options):
    """The result, once its certificate is seen to claim the same."""
    result = cp.solve(m, backend, certificate=path, **options)
    assert "certificate" in result.followed, result.reason
    claim = cp.check_certificate(path, m)
    assert (claim.status, claim.objective, claim.bound) == (
        result.status, result.objective, result.bound,
    )  # fmt: skip
    return result, claim


def lines_of(path):
    """A record is a list, and a step is its text. Without the checksum."""
    lines = path.read_text().splitlines()[:-1]
    return [json.loads(line) if line.startswith("[") else line for line in lines]


def sealed(path, lines):
    """With a checksum that fits, as a forger would make it."""
    texts = (
        own if isinstance(own, str) else json.dumps(own, separators=(",", ":")) for own in lines
    )
    return sealed_bytes(path, "".join(f"{text}\n" for text in texts).encode())


def sealed_bytes(path, body):
    path.write_bytes(body + b'["checksum","%08x"]\n' % zlib.crc32(body))
    return path


def place_of(lines, kind):
    return max(k for k, line in enumerate(lines) if line[0] == kind)


class Stated:
    """What the records say, up to the first step or to the end."""

    def __init__(self, lines):
        self.model, self.xs, self.lists, self.cost = cp.Model(), [], [], None
        self.constraints = {}  # by line
        for place, line in enumerate(lines[1:], 1):
            if not isinstance(line, str) and (method := getattr(self, f"_{line[0]}", None)):
                self.constraints[place] = made = method(*line[1:])
                self.model.add(() if made is None else made)

    def each(self, numbers):
        assert min(numbers, default=0) >= 0
        return [self.xs[k] for k in numbers]

    def sum(self, terms):
        return cp.total(
            t[-1] * (self.xs[t[0]] if len(t) == 2 else self.xs[t[0]] == t[1]) for t in terms
        )

    def fact(self, code, value):
        x = self.xs[code >> 2]
        return (x >= value, x <= value, x == value, x != value)[code & 3]

    def _variable(self, name, low, high=None):
        self.xs.append(self.model.int_var(low if high is None else range(low, high + 1), name))

    def _tuples(self, rows):
        self.lists.append(rows)

    def _objective(self, terms, *_):
        self.cost = self.sum(terms)
        self._define(terms)

    def _define(self, terms):
        self.xs.append(self.sum(terms))

    def _row(self, conditions, terms, relation, bound):
        total = self.sum(terms)
        row = {"<=": total <= bound, "==": total == bound, "!=": total != bound}[relation]
        return cp.any_of([row, *(self.xs[x] != value for x, value in conditions)])

    def _clause(self, *literals):
        return cp.any_of(self.xs[abs(k) - 1] != int(k < 0) for k in literals)

    def _flag(self, flag, truth, x, value):
        is_taken = self.xs[x] == value
        return self.xs[flag] == (is_taken if truth else ~is_taken)

    def _abs(self, *xs):
        return cp.Abs(*self.each(xs))

    def _times(self, *xs):
        return cp.Times(*self.each(xs))

    def _div(self, *xs):
        return cp.Div(*self.each(xs))

    def _extreme(self, sign, xs, z):
        return (cp.Max if sign > 0 else cp.Min)(self.each(xs), self.xs[z])

    def _lex(self, xs, ys, strict):
        return cp.Lex(self.each(xs), self.each(ys), strict)

    def _element(self, index, array, value):
        return cp.Element(self.xs[index], self.each(array), self.xs[value])

    def _all_different(self, xs):
        return cp.AllDifferent(self.each(xs))

    def _inverse(self, f, g):
        return cp.Inverse(self.each(f), self.each(g))

    def _circuit(self, xs, may_skip):
        return (cp.SubCircuit if may_skip else cp.Tour)(self.each(xs))

    def _cardinality(self, xs, counts):
        limits = cp.Cardinality(self.each(xs), {own[0]: tuple(own[1:3]) for own in counts})
        counters = {own[0]: self.xs[own[3]] for own in counts if own[3:]}
        return limits & cp.Cardinality(self.each(xs), counters)

    def _sliding_sum(self, xs, width, low, high):
        return cp.SlidingSum(low, high, width, self.each(xs))

    def _tasks(self, tasks, shortest):
        made, ends = [], []
        for start, length, end, offset, flag, truth in tasks:
            start, length, end, flag = self.each([start, length, end, flag])
            made.append(cp.Interval(start, length, flag == truth, "task"))
            ends.append(
                (flag == truth).implies((start + length == end + offset) & (length >= shortest))
            )
        return made, cp.all_of(ends)

    def _no_overlap(self, tasks):
        made, ends = self._tasks(tasks, 0)
        return cp.NoOverlap(made, strict=True) & ends

    def _cumulative(self, tasks, demands, capacity):
        made, ends = self._tasks(tasks, 1)
        demands = [cp.maximum([x, 0]) for x in self.each(demands)]
        return cp.TaskCumulative(made, demands, self.xs[capacity]) & ends

    def _soft(self, arcs, z):
        soft = cp.SoftFlow(cp.Network(), self.xs[z])
        soft.arcs = [
            FlowArc(*arc[:5], *([self.xs[arc[5]], arc[6]] if arc[5:] else ())) for arc in arcs
        ]
        soft._labels = defaultdict(str)
        soft._xs = tuple({arc.variable: None for arc in soft.arcs if arc.variable is not None})
        soft.scope = (*soft._xs, soft.z)
        return soft

    def _table(self, xs, rows):
        return cp.Table(self.each(xs), self.lists[rows])

    def _regular(self, xs, moves, finals):
        return cp.Regular(self.each(xs), cp.Dfa(0, finals, self.lists[moves]))

    def _diagram(self, xs, layers):
        return cp.Diagram(self.each(xs), [tuple(map(tuple, self.lists[k])) for k in layers])

    def _slide(self, xs, width, step, windows):
        tables = enumerate(windows)
        return cp.all_of(self._table(xs[k * step : k * step + width], rows) for k, rows in tables)


def _dfa(rng):
    moves = [(q, v, rng.randrange(3)) for q in range(3) for v in range(6) if rng.random() < 0.7]
    return cp.Dfa(0, [0, 1], moves)


def _tasks(m, xs):
    """The first lasts as long as the last starts late."""
    lengths = [1 + xs[-1], *(1 + k % 3 for k in range(1, len(xs)))]
    return [m.interval_var(2 * x + k % 2, lengths[k]) for k, x in enumerate(xs)]


def _soft(m, make):
    m.add(make(z := m.int_var(range(4))))
    return 7 * z


def _rows(rng, width, count):
    return [rng.choices(range(6), k=width) for _ in range(count)]


def _tables(xs, rng, width, count):
    return [cp.Table(xs[k : k + width], _rows(rng, width, count)) for k in range(7 - width)]


# For each propagator, a constraint that gets it. One that gives an expression adds to the cost.
FEATURES = {
    "LinearRange": lambda m, xs, rng: xs[0] + 2 * xs[1] + xs[2] - xs[3] == xs[4] + 3,
    "RunningSum": lambda m, xs, rng: cp.total([*xs, *(x >= 3 for x in xs)]) == 22,
    "LinearDifferent": lambda m, xs, rng: [a + b != v for a, b in pairwise(xs) for v in (4, 5)],
    "Differences": lambda m, xs, rng: [(a + 2 <= b) | (b + 2 <= a) for a, b in pairwise(xs)],
    "Equal": lambda m, xs, rng: [xs[0] == xs[1] + 1, xs[2] == xs[3], cp.Lex(xs[:2], xs[2:4])],
    "NotEqual": lambda m, xs, rng: [xs[k] != xs[j] for k in range(5) for j in range(k)],
    "ElementOfVariables": lambda m, xs, rng: cp.Element(xs[6], xs[:5], xs[5]),
    "Extreme": lambda m, xs, rng: cp.Max(xs[:4], xs[4]) & cp.Min(xs[3:6], xs[6]),
    "Multiplication": lambda m, xs, rng: (xs[0] - 2) * xs[1] + xs[2] * xs[3] == xs[4] + 4,
    "Square": lambda m, xs, rng: xs[0] * xs[0] + xs[1] * xs[1] == 3 * xs[2] + xs[3] + 2,
    "Magnitude": lambda m, xs, rng: abs(20 * xs[0] - 17 * xs[1] + xs[2]) <= 3 * xs[3],
    "Quotient": lambda m, xs, rng: (3 * xs[0] + xs[1]) // (xs[2] + 1) == xs[3],
    "LexOrder": lambda m, xs, rng: cp.Lex(xs[:3], xs[3:6], True) & (xs[0] >= xs[3]),
    "SmallTable": lambda m, xs, rng: _tables(xs, rng, 3, 60),
    "CompactTable": lambda m, xs, rng: _tables(xs, rng, 4, 300),
    "Layer": lambda m, xs, rng: cp.Regular(xs, _dfa(rng)) & cp.Slide(_rows(rng, 3, 200), xs, 3),
    "FlowCardinality": lambda m, xs, rng: cp.AllDifferent(xs[:6]),
    "Occurrences": lambda m, xs, rng: cp.Cardinality(xs[:5], {1: xs[5], 2: xs[6], 3: (1, 2)}),
    "Cycle": lambda m, xs, rng: rng.choice([cp.Tour, cp.SubCircuit])(xs[:6]),
    "InverseChannel": lambda m, xs, rng: cp.Inverse(xs[:3], xs[3:6]),
    "RunningTotals": lambda m, xs, rng: cp.AmongSeq(1, 2, 4, xs, [0, 1, 5]),
    "Disjunctive": lambda m, xs, rng: cp.NoOverlap(_tasks(m, xs[:6])),
    "TimeTable": lambda m, xs, rng: cp.TaskCumulative(_tasks(m, xs), [2, 1, 2, 2, 1, 2, 2], 3),
    "EditDistance": lambda m, xs, rng: _soft(m, lambda z: cp.SoftRegular(xs, _dfa(rng), z, "edit")),
    "MinCostFlow": lambda m, xs, rng: _soft(m, lambda z: cp.SoftSame(xs[:3], xs[3:6], z)),
    "ValueLoads": lambda m, xs, rng: _soft(m, lambda z: cp.SoftAllDifferent(xs, z, "dec")),
    "Bounding": lambda m, xs, rng: [cp.total(rng.randint(2, 9) * x for x in xs) <= 70 for _ in xs],
}  # fmt: skip


def puzzle(seed, *features):
    """Seven variables under those features, and clauses and costs that work against them."""
    rng, m = Random(seed), cp.Model()
    xs, costs = list(m.int_array(7, range(6))), []
    for name in features:
        made = FEATURES[name](m, rng.sample(xs, 7), rng)
        (costs.append if type(made) is Sum else m.add)(made)
    for _ in range(8):
        a, b, c = rng.sample(xs, 3)
        m.add((a == rng.randrange(6)) | (b >= rng.randint(2, 4)) | (c <= rng.randint(1, 3)))
    costs += [lookup([rng.randint(0, 9) for _ in range(6)], x) for x in xs[:4]]
    costs += [rng.randint(1, 5) * (xs[k] != rng.randrange(6)) for k in range(3, 7)]
    m.minimize(cp.total([*costs, *(rng.randint(-3, 2) * x for x in xs)]))
    return m
