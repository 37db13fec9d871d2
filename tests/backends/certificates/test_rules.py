"""Each rule of the checker against enumeration, on the records that the models really give."""

import itertools
import math
from collections import Counter
from random import Random

import pytest

import cparena as cp
from cparena.backends.checker.domains import Domains
from cparena.backends.checker.rules import RULES, RULES_ON_TUPLES
from cparena.backends.checker.rules.tables import Tuples
from cparena.backends.conformance import Case
from tests.backends.certificates.support import KINDS, Stated, lines_of, place_of
from tests.support import slow

CHOICES = {
    "flag": [0], "abs": [0, 1], "times": range(4), "extreme": range(4), "element": [0],
    **dict.fromkeys(
        ["all_different", "inverse", "circuit"], tuple(itertools.product(range(-1, 4), (0, 1)))
    ),
}  # fmt: skip


def stated_rules(seeds, path):
    for kind, seed in itertools.product(KINDS, seeds):
        cp.solve(Case(kind, seed).model, "native", certificate=path)
        lines = lines_of(path)
        stated = Stated(lines := lines[: place_of(lines, "objective")])
        lists, seen = list(map(Tuples, stated.lists)), set()
        for place, constraint in stated.constraints.items():
            name, *fields = lines[place]
            if constraint is not None and name not in seen:
                seen.add(name)
                rule = (
                    RULES[name](*fields) if name in RULES else RULES_ON_TUPLES[name](lists, *fields)
                )
                yield name, fields, rule, constraint, stated.xs


def some_values(rng, xs, scope):
    """For each variable of the scope, so that they can all be tried together."""
    most = rng.choice([1, 1, 2, 3, 5])
    chosen = {
        k: sorted(rng.sample(xs[k].domain, rng.randint(1, min(most, xs[k].size)))) for k in scope
    }
    while math.prod(map(len, chosen.values())) > 200:
        chosen[k] = [rng.choice(chosen[k := rng.choice(list(chosen))])]
    return chosen


def holds(row, values):
    total = sum(
        w * (values[x] if v is None else values[x] == v) for (x, v), w in row.terms().items()
    )
    applies = all(values[x] == value for x, value in row.conditions())
    return not applies or (total == row.bound if row.relation == "==" else total <= row.bound)


@pytest.mark.parametrize("seeds", [range(2), slow(range(2, 40))], ids=str)
def test_a_rule_refutes_only_what_has_no_solution_and_every_assignment_that_is_none(
    seeds, tmp_path
):
    rng, verdicts = Random(0), Counter()
    for name, fields, rule, constraint, xs in stated_rules(seeds, tmp_path / "proof"):
        for _ in range(4 if name in ("row", "clause") else 25):
            chosen, domains = some_values(rng, xs, set(rule.scope)), Domains()
            for k in range(len(xs)):
                domains.declare(chosen.get(k, [0]))
            points = [
                dict(zip(chosen, row, strict=True)) for row in itertools.product(*chosen.values())
            ]
            solutions = [
                point
                for point in points
                if cp.Assignment({xs[k]: v for k, v in point.items()}).satisfies(constraint)
            ]
            is_refuted = rule.refutes(domains)
            verdicts[name, is_refuted] += 1
            assert not (is_refuted and solutions), (name, fields, chosen)
            assert is_refuted or solutions or len(points) > 1, (name, fields, chosen)
            counts = fields[1] if name == "cardinality" else ()
            for choice in CHOICES.get(name, [(own[0], k) for own in counts for k in (0, 1)]):
                row = rule.implied(domains, choice)
                assert all(holds(row, point) for point in solutions), (name, fields, choice)
    if len(seeds) > 2:
        assert set(verdicts) == set(itertools.product([*RULES, *RULES_ON_TUPLES], (False, True)))


def drawn_records(name, rng):
    """As no model need give them: with any variable in any place, and ends that are narrowed."""
    lines = [None]

    def new(values):
        if len(lines) > 2 and name != "div" and rng.random() < 0.05:
            return rng.randrange(len(lines) - 1)
        values = sorted(rng.sample(values, rng.randint(1, min(len(values), 4))))
        lines.append(["variable", "", values])
        return len(lines) - 2

    def some(count, values=range(-1, 4)):
        return [new(values) for _ in range(count)]

    def task():
        length = rng.choice([[1], [2], [3], range(3), range(1, 8), range(1, 8)])
        flag = new(rng.choice([[1], [1], [1], [0, 1]]))
        return [new(range(7)), new(length), new(range(1, 11)), 0, flag, 1]

    def rows(*columns):
        return [list(row) for row in itertools.product(*columns) if rng.random() < 0.6]

    size, small = rng.randint(2, 4), range(-1, 3)
    tuples = {"table": rows(small, small), "slide": rows(small, small, small)}.get(name)
    moves = [[q, v, rng.randrange(3)] for q, v in rows(range(3), small)]
    step, relation = rng.randint(1, 3), rng.choice(["<=", "==", "!="])
    fields = {
        "row": lambda: [[[new([0, 1]), 1]], [[x, rng.choice(small)] for x in some(2)], relation, 1],
        "clause": lambda: [(x + 1) * rng.choice([1, -1]) for x in some(size, range(2))],
        "flag": lambda: [new(range(2)), rng.randrange(2), new(small), 1],
        "abs": lambda: some(2, range(-4, 5)),
        "times": lambda: some(3, range(-4, 5)),
        "div": lambda: [new(range(12)), new(range(1, 5)), new(small)],
        "extreme": lambda: [rng.choice([1, -1]), some(size), new(small)],
        "lex": lambda: [some(size, range(2)), some(size, range(2)), rng.random() < 0.5],
        "element": lambda: [new(small), some(size), new(small)],
        "all_different": lambda: [some(size + 1)],
        "inverse": lambda: [some(3, range(3)), some(3, range(3))],
        "circuit": lambda: [some(size + 1, range(size + 1)), rng.random() < 0.5],
        "cardinality": lambda: [some(size, small), [[0, 0, 3, new(small)], [1, 1, 2], [2, 0, 1]]],
        "sliding_sum": lambda: [some(5, range(2)), size, 1, rng.randint(1, 2)],
        "no_overlap": lambda: [[task() for _ in range(min(size, 3))]],
        "cumulative": lambda: [[task() for _ in range(3)], some(3, range(1, 3)), new(range(1, 4))],
        "table": lambda: [some(2), 0],
        "regular": lambda: [some(size, small), 0, [rng.randrange(3)]],
        "diagram": lambda: [some(size, small), [0] * size],
        "slide": lambda: [some(3 + step, small), 3, step, [0, 0]],
    }[name]()  # fmt: skip
    return [*lines, ["tuples", moves if tuples is None else tuples], [name, *fields]]


def points_of(name, record, xs):
    """Without those in which a task's end is not its start plus its length, which are many."""
    points = [{}]
    tasks = record[1] if name in ("no_overlap", "cumulative") else ()
    for k, x in enumerate(xs):
        points = [point | {k: value} for point in points for value in x.domain]
        for start, length, end, _, flag, _ in (t for t in tasks if max(*t[:3], t[4]) == k):
            points = [p for p in points if p[flag] != 1 or p[start] + p[length] == p[end]]
    return points


@pytest.mark.parametrize("count", [200, slow(2500)])
@pytest.mark.parametrize("name", [name for name in [*RULES, *RULES_ON_TUPLES] if name != "soft"])
def test_no_rule_refutes_drawn_domains_that_hold_a_solution(name, count):
    rng, refuted = Random(name), 0
    count *= 8 if name in ("no_overlap", "cumulative") else 1
    for _ in range(count):
        lines, domains = drawn_records(name, rng), Domains()
        for line in lines[1:-2]:
            domains.declare(line[2])
        _, *fields = record = lines[-1]
        lists = [Tuples(lines[-2][1])]
        rule = RULES[name](*fields) if name in RULES else RULES_ON_TUPLES[name](lists, *fields)
        if rule.refutes(domains):
            refuted, stated = refuted + 1, Stated(lines)
            [constraint] = stated.model.constraints
            for point in points_of(name, record, stated.xs):
                values = cp.Assignment({stated.xs[k]: value for k, value in point.items()})
                assert not values.satisfies(constraint), (lines, point)
    assert 0 < refuted < count


def test_a_task_that_ends_late_may_start_after_one_that_can_start_later():
    domains = Domains()
    for values in (range(10), range(1, 11), [10], range(1, 6), [1]):
        domains.declare(values)
    assert not RULES["no_overlap"]([[0, 1, 2, 0, 4, 1], [3, 4, 3, 1, 4, 1]]).refutes(domains)


@pytest.mark.parametrize("seed", range(40))
def test_domains_follow_facts_as_a_set_does(seed):
    rng, domains = Random(seed), Domains()
    left = rng.choice([range(-3, 9), [-(2**61), -5, 0, 1, 2, 7, 2**61], range(4096)])
    x, first = domains.declare(left), list(left)
    while True:
        value, relation = rng.choice(left) + rng.choice([0, 0, 1]), rng.choice([0, 1, 2, *[3] * 9])
        kept = [v for v in left if (v >= value, v <= value, v == value, v != value)[relation]]
        assert domains.holds(4 * x + relation, value) == (len(kept) == len(left))
        assert domains.assume(4 * x + relation, value) == bool(kept)
        if len(kept) < 2:
            break
        assert (domains.values(x), domains.low(x), domains.high(x)) == (kept, kept[0], kept[-1])
        left = kept
    domains.undo(0)
    assert domains.values(x) == first
