"""Learning against enumeration, and on harder models against the engine without it."""

import subprocess
import sys
from random import Random

import pytest

import cparena as cp
from cparena.backends.conformance import (
    Case,
    cases,
    check_learning,
    check_reasons,
    constraint_classes,
)
from cparena.backends.native.kernel import history
from cparena.backends.native.search import conflict_driven
from tests.support import environment, slow

KINDS = [kind for kind in constraint_classes() if kind.__module__.startswith("cparena.backends.")]


@pytest.mark.parametrize("count", [3, slow(20)])
@pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.__name__)
def test_each_constraint_gives_true_reasons(kind, count):
    """A model with a sequence does not learn, and a random search on it is slow."""
    for case in cases(kind, 2 if Case(kind, 0).sequences else count, 40):
        check_reasons(case)


@pytest.mark.parametrize("seeds", [range(30), slow(range(30, 400))], ids=str)
def test_random_models_have_the_solutions_and_the_optimum_of_enumeration(seeds):
    assert sum(check_learning(seed, KINDS) for seed in seeds) > 20


@pytest.mark.parametrize("seed", [4214, 13946, 15711, 16862, 18727])
def test_a_variable_that_stands_twice_in_a_layered_graph_gets_true_reasons(seed):
    check_learning(seed, KINDS)


UNCOMPILED = """
from cparena.backends.conformance import check_learning, constraint_classes
from cparena.backends.native import COMPILED
from cparena.backends.native.propagators import {module} as module
assert not COMPILED
{fault}
kinds = [kind for kind in constraint_classes() if kind.__name__ in {names} or not {names}]
for seed in range({count}):
    check_learning(seed, kinds)
"""


@pytest.mark.parametrize(
    ("module", "fault", "names"),
    [
        ("linear", "", []),
        ("linear", "module.LinearRange.need_term = lambda *_: None", ["Linear"]),
        (
            "value_loads",
            "module.ValueLoads.give_reason = lambda self, _: self.open_reason()",
            ["SoftAllDifferent"],
        ),
        ("layered_graph", "module.Layer.leads_on = lambda *_: False", ["Regular"]),
    ],
    ids=["sound", "linear", "soft", "diagram"],
)
@pytest.mark.slow
def test_uncompiled_too_and_a_wrong_reason_is_found(module, fault, names):
    code = UNCOMPILED.format(module=module, fault=fault, names=names, count=300 if fault else 25)
    settings = environment(CPARENA_UNCOMPILED=1)
    done = subprocess.run(
        [sys.executable, "-c", code], env=settings, capture_output=True, text=True
    )
    assert (
        ("ConformanceError" in done.stderr and "reason" in done.stderr)
        if fault
        else not done.returncode
    )


def tangled(seed):
    """Too large for enumeration, and tight enough to need many conflicts."""
    rng, m = Random(seed), cp.Model()
    size = rng.randint(6, 8)
    xs, ys = (list(m.int_array(size, range(size))) for _ in range(2))
    wide, z = m.int_var(range(-9000, 9000)), m.int_var(range(3))

    def some(count):
        return rng.sample(xs + ys, count)

    def tasks():
        return [
            m.interval_var(
                x, rng.choice([1, 2, range(1, 3)]), rng.choice([None, None, some(1)[0] > 1])
            )
            for x in some(5)
        ]

    dfa = cp.Dfa(
        0,
        [0, 1],
        [(q, v, rng.randrange(4)) for q in range(4) for v in range(size) if rng.random() < 0.5],
    )
    menu = [
        lambda: cp.Circuit(xs), lambda: cp.SubCircuit(ys), lambda: cp.Inverse(xs, ys),
        lambda: cp.AllDifferent([x + k for k, x in enumerate(some(size))]),
        lambda: cp.Cardinality(some(8), {0: (2, 3), 1: z, 2: (1, 1), 3: (0, 1)}),
        lambda: cp.NoOverlap(tasks()), lambda: cp.Cumulative(tasks(), [1, 2, 1, z, 2], 3),
        lambda: cp.Regular(some(7), dfa), lambda: cp.SoftRegular(some(7), dfa, z),
        lambda: cp.SoftAllDifferent(some(size + 1), z), lambda: cp.SoftSame(some(4), some(4), z),
        lambda: cp.AmongSeq(1, 2, 3, xs, [0, 2, 4]), lambda: cp.Lex(some(4), some(4), True),
        lambda: cp.Table(some(3), [rng.choices(range(size), k=3) for _ in range(90)]),
        lambda: cp.element(some(size), some(1)[0]) == cp.maximum(some(3)) - 1,
        lambda: abs(some(1)[0] * some(1)[0] - wide // 300) <= z,
        lambda: cp.total(rng.randint(-5, 5) * x for x in some(6)) == z,
    ]  # fmt: skip
    m.add(make() for make in rng.sample(menu, 6))
    m.minimize(cp.total(rng.randint(-9, 9) * x for x in some(8)) + z)
    return m


@pytest.mark.parametrize("seeds", [range(12), slow(range(12, 80))], ids=str)
def test_the_optimum_is_that_without_learning(seeds, monkeypatch):
    """Also where clauses are deleted all the time, and where the log runs full."""
    monkeypatch.setattr(conflict_driven, "FIRST_CLAUSE_LIMIT", 8)
    conflicts = 0
    for seed in seeds:
        plain = cp.solve(m := tangled(seed), "cpsat")
        for limit, checks in ((2**24, seed % 4 == 0 and seed < 32), (1500, False)):
            monkeypatch.setattr(history, "MAX_LOG", limit)
            result = cp.solve(m, check_reasons=checks, seed=seed)
            assert (result.status, result.objective) == (plain.status, plain.objective), seed
            conflicts += result.statistics["conflicts"]
    assert conflicts > 500


def queens(size):
    m = cp.Model()
    xs = list(m.int_array(size, range(size)))
    m.add(cp.AllDifferent([x + step * k for k, x in enumerate(xs)]) for step in (-1, 0, 1))
    return m, xs


def test_enumeration_gives_each_solution_once_through_restarts_and_deletion(monkeypatch):
    monkeypatch.setattr(conflict_driven, "FIRST_CLAUSE_LIMIT", 8)
    m, xs = queens(9)
    rows = [tuple(found[xs]) for found in cp.solutions(m)]
    assert len(rows) == len(set(rows)) == 352 == cp.count_solutions(m).solutions
    pairs = [tuple(found[xs[3:5]]) for found in cp.solutions(m, over=xs[3:5])]
    assert sorted(pairs) == sorted({row[3:5] for row in rows})


def test_when_it_learns():
    m, xs = queens(6)

    def learns(**options):
        return "learning" in cp.solve(m, **options).followed

    assert learns() and not learns(learning=False)
    m.search(cp.Phase(xs))
    assert not learns() and cp.solve(m, learning=True).followed == {"learning", "search"}
    m.sequence_var(2)
    assert not learns(learning=True)
    with pytest.raises(cp.OptionError, match="true or false"):
        learns(learning="yes")


def test_a_seed_repeats_a_run():
    first, second = (cp.solve(queens(30)[0], seed=3) for _ in range(2))
    assert first.statistics == second.statistics and first.statistics["learnt_clauses"] > 0


def test_a_cycle_of_differences_fails_at_once_however_wide_the_ranges():
    m = cp.Model()
    xs, flags = m.int_array(4, range(2**50)), m.bool_array(4)
    m.add(flag.implies(xs[k - 1] < xs[k]) for k, flag in enumerate(flags))
    m.maximize(flags.sum())
    result = cp.solve(m, time_limit=60)
    assert (result.status, result.objective) == ("optimal", 3)
