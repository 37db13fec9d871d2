"""Both searchers keep their protocol, and what the engine builds knows its constraint."""

import itertools
import operator
import random

import pytest

import cparena as cp
from cparena.backends.native.kernel.facts import AT_MOST
from cparena.backends.native.search.searcher import COST, EXHAUSTED, FOUND, PAUSED, REFUTED
from cparena.backends.solving.session import Session
from cparena.models import Source, solve_instance
from cparena.models.darp import PROBLEM

TESTS = (operator.ge, operator.le, operator.eq, operator.ne)
both = pytest.mark.parametrize("learning", [False, True])


def loaded(m, learning):
    session = Session(m, "native", None, 0, {"learning": learning})
    session.set_objective()
    session.load()
    return session.backend


def searcher_of(native):
    searchers = native.driver.searchers
    return searchers.learning if native.builder.learns else searchers.plain(False)


def queens(n):
    m = cp.Model()
    xs = [m.int_var(range(n)) for _ in range(n)]
    for (i, x), (j, y) in itertools.combinations(enumerate(xs), 2):
        m.add(x != y, x != y + j - i, x != y + i - j)
    rows = [
        row
        for row in itertools.permutations(range(n))
        if all(len({v + slope * i for i, v in enumerate(row)}) == n for slope in (1, -1))
    ]
    return m, xs, rows


@both
def test_runs_under_changing_assumptions_agree_with_brute_force(learning):
    m, xs, rows = queens(7)
    m.minimize(3 * xs[0] + 2 * xs[3])
    native, rng = loaded(m, learning), random.Random(0)
    searcher, handles = searcher_of(native), [native.builder.handles[x] for x in xs]

    def allowed(facts):
        named = [
            dict(zip(handles, row, strict=True)) | {COST: 3 * row[0] + 2 * row[3]} for row in rows
        ]
        return [
            row for row, own in zip(rows, named, strict=True)
            if all(TESTS[relation](own[x], value) for x, relation, value in facts)
        ]  # fmt: skip

    required, dropped = [], 0
    for step in range(400):
        if step in (200, 300):
            required.append((handles[1], AT_MOST, 4) if step == 200 else (COST, AT_MOST, 20))
            searcher.require(required[-1])
        facts = [(rng.choice(handles), rng.randrange(4), rng.randrange(7)) for _ in range(4)]
        facts.append((COST, AT_MOST, rng.randrange(5, 40)))
        searcher.assume(facts)
        while (outcome := searcher.run(1)) == PAUSED:
            pass
        if outcome == FOUND:
            assert tuple(searcher.take_solution()[1][:7]) in allowed(required + facts)
        else:
            assert outcome == REFUTED and set(searcher.core()) <= set(facts)
            assert not allowed(required + searcher.core())
            dropped += len(facts) - len(searcher.core())
    assert dropped > 100 or not learning


@both
def test_pauses_do_not_change_a_search(learning):
    def counts(failures):
        m = cp.Model()
        pigeons = [m.int_var(range(5)) for _ in range(6)]
        m.add(*(x != y for x, y in itertools.combinations(pigeons, 2)))
        searcher, pauses = searcher_of(loaded(m, learning)), 0
        while (outcome := searcher.run(failures)) == PAUSED:
            pauses += 1
        assert outcome == EXHAUSTED
        return searcher.counts(), pauses

    (whole, none), (paused, many) = counts(10**6), counts(3)
    assert whole == paused and none == 0 and many > 5


@both
def test_each_propagator_and_clause_has_the_tag_of_its_constraint(learning):
    m = cp.Model()
    xs = [m.int_var(range(4)) for _ in range(4)]
    m.add(cp.AllDifferent(xs), sum(xs[:3]) <= 5, cp.Table(xs[2:], [(0, 1), (1, 2), (3, 0), (0, 3)]))
    native = loaded(m, learning)
    kinds = [type(constraint).__name__ for constraint in native.model.constraints]
    made = {(kinds[own.tag], type(own).__name__) for own in native.engine.propagators}
    extra = ("AllDifferent", "NotEqual") if learning else ("Table", "SmallTable")
    assert made == {("AllDifferent", "FlowCardinality"), ("Linear", "LinearRange"), extra}
    if learning:
        assert {kinds[tag] for tag in native.engine.clauses.tags()} == {"AllDifferent", "Table"}


def test_neighbourhoods_and_attempts_at_a_proof_take_turns_by_work_so_a_seed_repeats_a_run():
    instance = PROBLEM.read(Source("town", PROBLEM.generate(0, requests=6, vehicles=2)))
    first, second = (solve_instance(PROBLEM, instance, "sequence", "native") for _ in "ab")
    assert first.status == "optimal" and first.statistics["neighbourhoods"] >= 20
    assert first.statistics == second.statistics
