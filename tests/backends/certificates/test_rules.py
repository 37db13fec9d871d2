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
