"""What a certificate claims, on which premises, and about which model."""

import itertools
from fractions import Fraction

import pytest

import cparena as cp
from cparena.backends.conformance import medium_model
from cparena.backends.native.backend import Native
from cparena.backends.native.custom import REGISTERED
from cparena.backends.native.kernel import history
from tests.backends.certificates.support import certified, lines_of, place_of, puzzle, sealed
from tests.support import python

both = pytest.mark.parametrize("backend", ["native", "sat"])


def golomb(marks, length=20):
    m = cp.Model()
    xs = m.int_array(marks, range(length), "mark")
    m.add(xs[0] == 0, [a < b for a, b in itertools.pairwise(xs)])
    m.add(cp.AllDifferent(b - a for a, b in itertools.combinations(xs, 2)))
    m.minimize(xs[-1])
    return m, xs


@both
def test_an_optimum_and_infeasibility(backend, path):
    _, claim = certified(golomb(6)[0], path, backend)
    assert (claim.status, claim.objective, claim.bound, claim.premises) == ("optimal", 17, 17, [])
    assert claim.values[5] == 17
    assert certified(golomb(6, 17)[0], path, backend)[1].status == "infeasible"


@both
@pytest.mark.parametrize("sense", ["minimize", "maximize"])
def test_the_objective_is_in_the_users_terms(sense, backend, path):
    m = cp.Model()
    x, y = m.int_array(2, range(-5, 6))
    m.add(x * x + y * y <= 20)
    getattr(m, sense)(0.1 * x - 1.25 * abs(y) + Fraction(1, 3))
    points = [(a, b) for a in range(-5, 6) for b in range(-5, 6) if a * a + b * b <= 20]
    values = [Fraction(a, 10) - Fraction(5 * abs(b), 4) + Fraction(1, 3) for a, b in points]
    assert certified(m, path, backend)[1].bound == float((min, max)[sense == "maximize"](values))


@both
@pytest.mark.parametrize("state", ["empty", "false", "no values", "constant"])
def test_a_model_that_needs_no_search(state, backend, path):
    m = cp.Model()
    if state == "false":
        m.add(m.int_var(range(3)) > 5)
    elif state == "no values":
        m.minimize(m.int_var([]))
    elif state == "constant":
        m.maximize(m.int_var([4]) + 3)
    status = {"empty": "feasible", "constant": "optimal"}.get(state, "infeasible")
    assert certified(m, path, backend)[1].status == status


def test_a_run_that_ends_early_certifies_its_bound(path):
    _, claim = certified(golomb(14, 300)[0], path, time_limit=1.5)
    assert claim.status == "feasible" and 13 <= claim.bound < 127 <= claim.objective


def test_so_does_one_that_is_interrupted(path):
    def stop(_):
        raise KeyboardInterrupt

    m, _ = golomb(12, 200)
    m.on_improvement(stop)
    with pytest.raises(cp.Interrupted) as stopped:
        cp.solve(m, certificate=path)
    claim, result = cp.check_certificate(path, m), stopped.value.result
    assert (claim.status, claim.objective, claim.bound) == (
        "feasible",
        result.objective,
        result.bound,
    )


@both
def test_a_start_is_the_solution_if_nothing_beats_it(backend, path):
    m, xs = golomb(5)
    m.start_from(dict(zip(xs, [0, 2, 7, 8, 11], strict=True)))
    assert certified(m, path, backend)[1].values[:5] == (0, 2, 7, 8, 11)


@both
def test_a_search_by_neighbourhoods(backend, path):
    m, xs = golomb(5)
    m.search_neighbourhoods(xs, {"some": lambda _, share, rng: rng.sample(list(xs), 3)})
    assert certified(m, path, backend, time_limit=60)[1].objective == 11


@both
def test_lazy_cuts_are_premises(backend, path):
    m, xs = golomb(5)
    m.add_lazy_cuts(lambda value: [(xs[4] != value[xs[4]]) | (xs[1] > 9)] * (value[xs[4]] < 13))
    result, claim = certified(m, path, backend)
    assert claim.objective == 13 and len(claim.premises) == result.statistics["cuts"] > 0
    assert claim.premises[0].startswith("lazy cut: ") and "mark[" in claim.premises[0]


@both
def test_symmetry_breaking_and_assumptions_are_premises(backend, path):
    m, xs = golomb(5)
    m.add(cp.redundant(xs[4] >= 4, cp.symmetry_breaking(xs[1] < xs[4] - xs[3])))
    [premise] = certified(m, path, backend)[1].premises
    assert premise.startswith("symmetry breaking: ")
    assert certified(m, path, backend, symmetry_breaking=False)[1].premises == []
    [premise] = certified(m, path, backend, redundant=False)[1].premises
    assert "marked as redundant" in premise
    result, claim = certified(m, path, backend, assume=[xs[4] <= 10])
    assert (claim.status, len(claim.premises), len(result.core)) == ("infeasible", 2, 1)


@pytest.mark.parametrize(
    ("text", "status", "bound"),
    [
        ("var 3..9: y; constraint int_lt(y, x); solve minimize x;", "optimal", 4),
        ("var int: y; constraint int_lt(x, y); constraint int_lt(y, x); solve satisfy;",
         "unknown", None),
        ("var 0..9: y; constraint int_le(x, y); solve minimize x;", "feasible", None),
    ],
)  # fmt: skip
def test_invented_bounds_certify_no_more_than_solve_claims(text, status, bound, path):
    path.with_suffix(".fzn").write_text(f"var int: x; {text}".replace("; ", ";\n"))
    m = cp.read_model(path.with_suffix(".fzn"))
    _, claim = certified(m, path, time_limit=30)
    assert (claim.status, claim.bound) == (status, bound)
    if status == "unknown":
        forged = sealed(path, [*lines_of(path)[:-1], ["conclusion", "infeasible"]])
        assert "invent" in cp.check_certificate(forged).premises[0]
        with pytest.raises(cp.CertificateError, match="claims more than this model allows"):
            cp.check_certificate(forged, m)


@both
def test_it_must_be_about_the_given_model(backend, path):
    certified(golomb(5)[0], path, backend, decompose="AllDifferent")
    assert cp.check_certificate(path, golomb(5)[0]).objective == 11
    changes = [
        lambda m, xs: m.add(xs[1] != 1),
        lambda m, xs: m.constraints.pop(0),
        lambda m, xs: m.minimize(xs[-1] + 1),
        lambda m, xs: m.maximize(-xs[-1]),
        lambda m, xs: m.minimize([xs[-1], xs[1]]),
        lambda m, xs: m.bool_var(),
        lambda m, xs: m.add_lazy_cuts(lambda value: [xs[4] > 11] * (value[xs[4]] == 11)),
    ]
    for change in changes:
        change(*(other := golomb(5)))
        with pytest.raises(
            cp.CertificateError, match=r"not about this model|a lazy cut is violated"
        ):
            cp.check_certificate(path, other[0])


ELSEWHERE = """
import sys, cparena as cp
from cparena.backends.conformance import medium_model
padding = [object() for _ in range(1001)]
for k in range(6):
    (m := medium_model(k)).set_objectives([])
    print(cp.check_certificate(f"{sys.argv[1]}{k}", m).status)
"""


@pytest.mark.slow
@both
def test_another_process_lowers_a_model_to_the_same_records(backend, path):
    results = []
    for k in range(6):
        (m := medium_model(k)).set_objectives([])
        results.append(cp.solve(m, backend, certificate=f"{path}{k}"))
    done = python("-c", ELSEWHERE, path, PYTHONHASHSEED=7)
    assert done.stdout.split() == [own.status for own in results], done.stderr


@both
def test_past_its_size_it_is_given_up_and_the_solve_goes_on(backend, path):
    path.write_text("an older one")
    result = cp.solve(golomb(8, 36)[0], backend, certificate=path, certificate_limit=20_000)
    assert (result.status, result.objective) == ("optimal", 34)
    assert "certificate" not in result.followed and "limit of 20,000 bytes" in result.reason
    assert not list(path.parent.iterdir())


def test_so_it_is_when_the_log_runs_full_or_the_time_out(path, monkeypatch):
    assert "being loaded" in cp.solve(medium_model(0), time_limit=0, certificate=path).reason
    monkeypatch.setattr(history, "MAX_LOG", 200)
    result = cp.solve(golomb(6)[0], certificate=path)
    assert (result.objective, "more steps than the engine can log" in result.reason) == (17, True)
    assert not list(path.parent.iterdir())


def test_followed_names_what_was_left_out_or_decomposed(path):
    m, plain = puzzle(0, "Layer"), cp.solve(puzzle(0, "Layer"))
    m.add(cp.Table([m.int_var(range(10**6))], [[5], [70_000]]))
    result, claim = certified(m, path, threads=2)
    assert {"without:threads", "decomposed:Table", "certificate"} <= result.followed
    assert claim.objective == plain.objective and "certificate" not in plain.followed


def test_a_users_propagator_gives_way_to_its_decomposition(path, monkeypatch):
    class Even(cp.Constraint):
        def __init__(self, x):
            self.scope = (x,)

        def holds(self, value):
            return value[self.scope[0]] % 2 == 0

    class Decomposed(Even):
        def decompose(self, lowering):
            return [self.scope[0] % 2 == 0]

    class Wrong(cp.PythonPropagator):
        def propagate(self, domains):
            domains.at_most(self.constraint.scope[0], 2)

    for kind in (Even, Decomposed, cp.Member):
        monkeypatch.setitem(REGISTERED, kind, Wrong)
    m = cp.Model()
    m.maximize(x := m.int_var(range(10)))
    m.add(cp.is_in(x, [1, 2, 8, 9]))
    m.add(Decomposed(x))
    result, claim = certified(m, path)
    assert (claim.objective, "decomposed:Decomposed" in result.followed) == (8, True)
    m.add(Even(x))
    with pytest.raises(cp.Unsupported, match="Even, which has no decomposition"):
        cp.solve(m, certificate=path)
    assert cp.check_certificate(path).objective == 8


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"backend": "cpsat"}, "only the backends `native` and `sat`"),
        ({"backend": type("Mine", (Native,), {})}, "only the backends"),
        ({"learning": False}, "needs `learning`"),
        ({"certificate_limit": "1 GB"}, "whole number of bytes"),
        ({"lp": 3}, "takes bool"),
    ],
)
def test_options_that_cannot_give_one(options, message, path):
    with pytest.raises(cp.OptionError, match=message):
        cp.solve(golomb(3)[0], certificate=path, **options)
    assert not list(path.parent.iterdir())


def test_a_place_that_cannot_take_one_is_refused_before_the_solve(path):
    for place in (path / "missing" / "proof", path.parent):
        with pytest.raises(OSError, match=place.name):
            cp.solve(golomb(3)[0], certificate=place)


def test_any_name_stays_a_name(path):
    m = cp.Model()
    names = ['a,["clause"],["variable', "line\nbreak", "é,[", '"\\']
    xs = [m.int_var(range(3), name) for name in names]
    m.add(cp.symmetry_breaking(cp.total(xs) >= 1))
    _, claim = certified(m, path)
    lines = lines_of(path)
    assert [own[1] for own in lines[1 : place_of(lines, "objective")]] == names
    assert all(name in claim.premises[0] for name in names)
