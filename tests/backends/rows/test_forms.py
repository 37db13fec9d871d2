"""What a MIP solver gets is a relaxation, and only exact solutions come back from it."""

import itertools
from random import Random

import pytest

from cparena.backends import Deadline, Model, SafeRange, load_backend, solve
from cparena.backends.conformance import LargeCase
from cparena.backends.conformance.large_numbers import FAMILIES, time_windows
from cparena.backends.constraints import Implies
from cparena.backends.exporting import export
from cparena.backends.rows.bounds import Bounds
from cparena.backends.rows.coarse import coarsened
from cparena.backends.rows.continuous import wholeness
from cparena.backends.rows.forms import Form, Stage
from cparena.backends.rows.program import Program, Row
from cparena.models import Source, get_problem, solve_instance
from tests.backends.rows.support import lowered

SAFE = SafeRange(100, 100, 10**4, 10**4, 10**6)


def random_program(rng):
    """Two 0/1 columns and two wide ones, in rows that are mostly differences."""
    lows = [0, 0, rng.randint(-30, 30), rng.randint(-30, 30)]
    highs = [1, 1, lows[2] + rng.randint(2, 25), lows[3] + rng.randint(2, 25)]
    rows = []
    for _ in range(rng.randint(1, 4)):
        wide = rng.choice([(1, -1), (-1, 1), (1, 0), (0, -1), (1, -1), (1, 1), (2, -1)])
        weights = [rng.randint(-20, 20), rng.randint(-20, 20), *wide]
        point = list(map(rng.randint, lows, highs))
        row = Row([k for k in range(4) if weights[k]], list(filter(None, weights)), False, 0)
        rows.append(row._replace(is_equation=rng.random() < 0.2, bound=row.activity(point)))
    return Program(lows, highs, [1, -1, 0, 0], rows)


def points(program):
    box = itertools.product(*(range(a, b + 1) for a, b in zip(*program[:2], strict=True)))
    return [point for point in box if all(row.holds(point) for row in program.rows)]


@pytest.mark.parametrize("seed", range(80))
def test_bounds_completions_and_coarse_units_against_enumeration(seed):
    program = random_program(Random(seed))
    every = points(program)
    bounds = Bounds(program.lows, program.highs, program.rows)
    for flags in itertools.product((0, 1), repeat=2):
        found = bounds.completion(dict(enumerate(flags)), Deadline())
        own = [point for point in every if point[:2] == flags]
        assert tuple(found) in own if own else found is None
    assert bounds.narrow(50) or not every
    assert all(
        a <= v <= b for p in every for a, v, b in zip(bounds.lows, p, bounds.highs, strict=True)
    )
    coarse = coarsened(program, wholeness(program).differences, 5)
    assert {point[:2] for point in every} <= {point[:2] for point in points(coarse)}


def test_fractional_times_are_completed_and_a_false_point_is_refused():
    rows = [
        Row([1, 2, 0], [1, -1, 9], False, 6),
        Row([2], [1], False, 4),
        Row([1], [-1], False, -1),
    ]
    form = Form(Program([0, 0, 0], [1, 9, 9], [-1, 0, 0], rows), Stage.COARSE, SAFE)
    assert form.program.continuous == {1, 2}
    assert form.completed([1, 1.5, 3.5 + 1e-9], Deadline()) == [1, 1, 4]
    form = Form(form.whole._replace(highs=[1, 9, 3]), Stage.COARSE, SAFE)
    assert form.completed([1, 0.6, 3.4], Deadline()) is None


@pytest.mark.parametrize("backend", ["cbc", "highs", "scip", "gurobi"], indirect=True)
def test_a_route_that_only_the_coarse_clock_allows_is_never_given(backend):
    def result(gap):
        m = Model()
        x, y, flag = m.int_var(range(900_001)), m.int_var(range(900_001)), m.bool_var()
        m.add(Implies(flag, x + gap <= y))
        m.add(Implies(~flag, y + 5000 <= x), y - x <= 400_000)
        m.maximize(flag)
        return solve(m, backend)

    fits, misses = result(400_000), result(400_001)
    assert (fits.status, fits.objective, fits.proof) == ("optimal", 1, None)
    assert (misses.status, misses.objective, misses.proof) == ("optimal", 0, "confirmed")


def test_the_sweep_of_large_numbers_reaches_the_coarse_form():
    seeds = range(FAMILIES.index(time_windows), 10 * len(FAMILIES), len(FAMILIES))
    large = [LargeCase(seed, 10**6, load_backend("highs").limits) for seed in seeds]
    assert {lowered(case.model).backend.form.stage for case in large} == {Stage.COARSE}
    results = [solve(case.model, "highs") for case in large]
    assert [result.objective for result in results] == [case.optimum for case in large]
    assert {result.proof for result in results} == {None, "confirmed"}


@pytest.mark.parametrize(("seed", "proof"), [(3, None), (1, "confirmed")], ids=["fits", "misleads"])
def test_a_fleet_is_searched_in_outline_and_gives_the_optimum_of_an_exact_solver(seed, proof):
    problem = get_problem("darp")
    text = problem.generate_text(seed, {"requests": 4, "vehicles": 2})
    instance = problem.read(Source("x", text))
    problem.formulation("sequence")(m := Model(), instance)
    backend = lowered(m).backend
    assert backend.form.stage == Stage.COARSE
    assert len(backend.form.columns) < len(backend.columns)
    ours, exact = (solve_instance(problem, instance, "sequence", name) for name in ("cbc", "cpsat"))
    assert (ours.status, ours.proof) == ("optimal", proof)
    assert ours.objective == pytest.approx(exact.objective, abs=ours.tolerance)


def test_cbc_proves_a2_16_by_itself(data):
    problem = get_problem("darp")
    found = solve_instance(problem, problem.load(data / "darp/a2-16.txt"), "sequence", "cbc")
    assert (found.status, round(found.objective, 2), found.proof) == ("optimal", 294.25, None)


def test_a_file_has_a_column_continuous_only_if_it_is_whole_in_every_solution(tmp_path):
    m = Model()
    start, end, twice = (m.int_var(range(50), name) for name in ("start", "end", "twice"))
    m.add(start + 3 <= end, twice == 2 * m.int_var(range(20), "half"))
    text = export(m, tmp_path / "model.lp").path.read_text()
    assert text.split("Generals")[1].split() == ["v_start", "v_end", "v_half", "End"]
