"""The rows for MIP have just the model's solutions, and are as strong and as few as promised."""

import itertools
from collections import Counter
from random import Random

import pytest

from cparena.backends import Model, relax, solve, total
from cparena.backends.conformance import STRONG_FORMS, cases, check_semantics
from cparena.backends.constraints import (
    Cardinality,
    Circuit,
    Dfa,
    Implies,
    Regular,
    Table,
    covering,
)
from cparena.backends.rows import counts, lifting, words
from cparena.backends.rows.continuous import wholeness
from cparena.models import Source, get_problem
from tests.backends.rows.support import integer_points, lowered, optimum
from tests.support import slow

BY_NAME = {"ids": lambda kind: getattr(kind, "__name__", kind)}


@pytest.mark.parametrize("count", [60, slow(400)])
@pytest.mark.parametrize("kind", STRONG_FORMS, **BY_NAME)
def test_the_rows_have_the_solutions_of_the_model(kind, count):
    for case in cases(kind, count):
        session = lowered(case.model)
        program, found = session.backend.whole_program(), set()
        if not session.lowering.infeasible:
            found = integer_points(program, len(case.domains))
        assert found == case.solutions, case.failure("the rows differ")


@pytest.mark.parametrize("kind", [*STRONG_FORMS, Table, Regular, Circuit], **BY_NAME)
def test_no_objective_makes_a_determined_column_fractional(kind):
    tried = 0
    for case in cases(kind, 50):
        session, rng = lowered(case.model, "cbc"), Random(case.seed)
        program = session.backend.whole_program()
        whole = program.continuous.union(wholeness(program, differences=False).definitions)
        if case.solutions and whole:
            costs = [rng.uniform(-1, 1) * (k in whole) for k in range(len(program.lows))]
            point = optimum(program, costs, whole)
            assert point == pytest.approx(point.round(), abs=1e-5), case.failure("a fraction")
            tried += 1
    assert tried >= 5


def test_highs_may_branch_on_arcs_but_not_on_the_flow_of_a_circuit():
    problem = get_problem("rostering")
    ward = problem.read(Source("ward", problem.generate_text(0, {"staff": 3, "days": 14})))
    problem.formulation("soft")(roster := Model(), ward)
    tour = Model()
    tour.add(Circuit(tour.int_array(6, range(6))))

    def continuous(m, backend):
        return lowered(m, backend).backend.whole_program().continuous

    assert continuous(roster, "cbc")
    assert not continuous(roster, "highs")
    assert continuous(tour, "highs") == continuous(tour, "cbc") != frozenset()


@pytest.mark.slow
@pytest.mark.parametrize("kind", STRONG_FORMS, **BY_NAME)
@pytest.mark.parametrize("backend", ["cbc", "highs", "scip", "gurobi"], indirect=True)
def test_each_solver_finds_the_same_solutions_and_optimum(backend, kind):
    for case in cases(kind, 6, 6):
        check_semantics(case, backend)


def test_the_cases_reach_each_form(monkeypatch):
    reached = Counter()

    def watch(owner, name, counts_if):
        honest = getattr(owner, name)

        def watched(*arguments):
            result = honest(*arguments)
            reached[name] += bool(counts_if(result, *arguments))
            return result

        monkeypatch.setattr(owner, name, watched)

    watch(lifting._Lifting, "_post_tie", lambda *_: True)
    watch(lifting._Lifting, "_meeting", lambda found, *_: found)
    watch(lifting, "covering_cliques", lambda *_: True)
    watch(words, "_product", lambda graph, _, windows, __: graph and windows)
    watch(counts, "_within", lambda kept, steps, *_: kept != steps)
    watch(Table, "covering_rows", lambda _, __, boxes, ___: boxes)
    for kind in STRONG_FORMS:
        for case in cases(kind, 60):
            reached["bounds"] += bool(lowered(case.model).lowering._implied)
    assert len(reached) == 7
    assert min(reached.values()) >= 5, reached


@pytest.mark.parametrize("seed", range(30))
def test_boxes_cover_just_what_is_forbidden(seed):
    rng = Random(seed)
    domains = [rng.sample(range(-9, 30), rng.choice([1, 2, 3, 16])) for _ in range(3)]
    every, barred = set(itertools.product(*domains)), set()
    for _ in range(rng.randint(0, 4)):
        barred |= set(itertools.product(*(rng.sample(d, rng.randint(1, len(d))) for d in domains)))
    for rows, forbidden in ((barred, True), (every - barred, False)):
        boxes = covering.forbidden_boxes(domains, rows, forbidden, 64)
        inside = {r for r in every if any(all(r[k] in own for k, own in box) for box in boxes)}
        assert inside == barred


def robot(model, waste, **options):
    problem, m = get_problem("robot"), Model()
    text = problem.generate_text(0, {"waste": waste, "collectors": 3})
    problem.formulation(model)(m, problem.read(Source("floor", text)), **options)
    return m


@pytest.mark.parametrize(("model", "waste", "share"), [("flow", 8, 0.9), ("automaton", 6, 0.85)])
def test_both_models_of_the_robot_have_a_close_bound(model, waste, share):
    best = solve(robot("flow", waste), "cpsat").objective
    assert share * best <= relax(robot(model, waste)).bound <= best


def test_a_lifted_implication_has_no_big_m_and_no_column_for_its_function():
    m = Model()
    x, y, flag = m.int_var([0, 500, 1000]), m.int_var([0, 500, 1000]), m.bool_var()
    m.add(Implies(flag, abs(x - y) == 1000))
    backend = lowered(m).backend
    assert len(backend.columns) == 3 + 2 * 3 + 2  # with a flag for each value, and two tuples
    spelling = {0, 1}  # only the rows that spell x and y have those, or a weight past 1
    others = [row for row in backend.rows if spelling.isdisjoint(row.columns)]
    assert {abs(weight) for row in others for weight in row.weights} == {1}
    assert len(others) == len(backend.rows) - 2


def test_a_table_that_forbids_little_gets_no_column_but_the_flags():
    m = Model()
    xs = [m.int_var(range(4)) for _ in range(20)]
    rows = [row for row in itertools.product(range(4), repeat=6) if 3 in row]
    m.add(Table(xs[k : k + 6], rows) for k in range(15))
    backend = lowered(m).backend
    assert (len(backend.columns), len(backend.rows)) == (20 * 5, 20 * 2 + 15)


def test_a_big_m_comes_from_the_bounds_that_the_rows_imply():
    m = Model()
    x, y, flag = m.int_var(range(9000)), m.int_var(range(9000)), m.bool_var()
    m.add(Implies(flag, x <= y), x + 2 * y <= 70, y >= 10)
    rows = lowered(m).backend.rows
    assert [sorted(row.weights) for row in rows if 2 in row.columns] == [[-1, 1, 40]]


def test_a_count_drops_the_arcs_that_would_pass_it():
    m = Model()
    word = [m.int_var(range(3)) for _ in range(6)]
    m.add(Regular(word, Dfa(0, [0, 1], [(0, 1, 0), (0, 2, 0), (0, 0, 1), (1, 0, 1)])))
    m.add(Cardinality(word, {0: (0, 2)}))
    m.minimize(word[3])
    assert relax(m).bound == pytest.approx(1)  # without, two thirds of the flow could end there


def test_past_its_size_each_form_gives_way_to_the_plain_one(monkeypatch):
    sizes = {model: len(lowered(robot(model, 5)).backend.rows) for model in ("flow", "automaton")}
    best = solve(robot("flow", 4), "cpsat").objective
    monkeypatch.setattr(lifting, "MOST_COLUMNS", 10)
    monkeypatch.setattr(words, "MOST_ARCS", 10)
    for model, rows in sizes.items():
        assert len(lowered(robot(model, 5)).backend.rows) != rows
        assert solve(robot(model, 4), "highs").objective == best


def test_lifting_stops_at_its_stated_size():
    def columns(count):
        m = Model()
        x, y = m.int_var(range(8)), m.int_var(range(8))
        flags = [m.bool_var() for _ in range(count)]
        m.add([Implies(flag, x == y) for flag in flags], total(flags) >= 1)
        return len(lowered(m).backend.columns) - count

    assert columns(lifting.MOST_COLUMNS // 8) == lifting.MOST_COLUMNS + 18
    assert columns(lifting.MOST_COLUMNS // 8 + 1) == 2
