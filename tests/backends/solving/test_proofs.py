"""No false `optimal`, `infeasible` or bound, whatever the size of the numbers."""

import itertools
import json
import random

import pytest

from cparena.backends import (
    Model,
    OptionError,
    SafeRange,
    SolverError,
    Unsupported,
    count_solutions,
    load_backend,
    solutions,
    solve,
    total,
)
from cparena.backends.conformance import (
    LargeCase,
    cases,
    check_consistency,
    check_semantics,
    constraint_classes,
    magnitudes,
)
from cparena.backends.conformance.large_numbers import FAMILIES, equation
from cparena.backends.constraints import Implies, Linear
from cparena.backends.native.backend import Native
from cparena.backends.solving import claims
from cparena.experiments.benchmarks.time_limits import market_split
from tests.support import CASES

FALSE_PROOFS = json.loads((CASES / "false-proofs.json").read_text())
KINDS = [kind for kind in constraint_classes() if kind.__module__.startswith("cparena.backends.")]


def model_of(case):
    m = Model()
    xs = [m.int_var(range(low, high + 1)) for low, high in case["domains"]]
    for weights, relation, right in case["rows"]:
        m.add(Linear(dict(zip(xs, weights, strict=True)), relation, right))
    m.minimize(total(w * x for w, x in zip(case["minimize"], xs, strict=True)))
    return m


@pytest.mark.parametrize(
    "case", FALSE_PROOFS, ids=lambda case: f"{case['backend']}: {case['says']}"
)
def test_a_known_false_proof_gives_the_true_optimum(case):
    result = solve(model_of(case), case["backend"])
    assert (result.status, result.objective, result.bound) == ("optimal", *[case["optimum"]] * 2)
    assert (result.proof is None) == (case["backend"] == "cpsat")
    assert ("safe range" in result.reason) == (result.confirming_seconds > 0) == bool(result.proof)


def test_large_numbers_against_enumeration(backend):
    limits, decided = load_backend(backend).limits, 0
    sizes = itertools.cycle(magnitudes(limits)[::-1])
    count = {"native": 400, "cpsat": 160, "sat": 17, "choco": 27}.get(backend, 56)
    for seed, magnitude in zip(range(count), sizes, strict=False):
        case = LargeCase(seed, magnitude, limits)
        try:
            result = solve(case.model, backend, 0.3 if backend in ("sat", "choco") else 60)
        except Unsupported:
            assert magnitude > 100, case
            continue
        assert not case.is_false(result), case
        decided += result.status in ("optimal", "infeasible")
    assert decided >= count // 8


def test_the_oracle_sees_the_false_claims_of_a_solver_that_is_believed(monkeypatch):
    cbc = load_backend("cbc")
    monkeypatch.setattr(cbc, "safe_range", None)
    seeds = range(FAMILIES.index(equation), 200 * len(FAMILIES), len(FAMILIES))
    equations = (LargeCase(seed, 10**8, cbc.limits) for seed in seeds)
    assert any(case.is_false(solve(case.model, "cbc")) for case in equations)


@pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.__name__)
@pytest.mark.slow
def test_every_constraint_at_every_magnitude(kind, backend):
    """Another solver than ours gets one of them, or the next below it that it does not decline."""
    sizes, checked = magnitudes(load_backend(backend).limits)[1:-1], 0
    if backend != "native":
        del sizes[random.Random(kind.__name__).randint(1, len(sizes)) :]
    for magnitude in reversed(sizes):
        for case in cases(kind, 2, 6 if backend in ("native", "cpsat", "sat") else 3, magnitude):
            try:
                check_semantics(case, backend)
            except Unsupported:
                continue
            if backend == "native":
                check_consistency(case)
            checked += 1
        if checked and backend != "native":
            break
    assert checked >= (len(sizes) if backend == "native" else 1)


@pytest.mark.parametrize(
    ("seed", "magnitude", "optimum"),
    [(75, 10**14, -209_022_974_125_995), (240, 10**11, -522_631_397_219)],
)
def test_cpsat_keeps_the_optimum_among_values_that_lie_billions_apart(seed, magnitude, optimum):
    case = LargeCase(seed, magnitude, load_backend("cpsat").limits)
    assert solve(case.model, "cpsat").objective == case.optimum == optimum


def test_cpsat_keeps_a_condition_on_a_row_whose_small_terms_add_up_past_32_bits():
    for seed in range(5):
        rng, m = random.Random(seed), Model()
        xs, on, other = [m.bool_var() for _ in range(40)], m.bool_var(), m.bool_var()
        weights = [rng.randint(6 * 10**7, 10**8) for _ in xs]
        load = total(w * x for w, x in zip(weights, xs, strict=True))
        m.add(Implies(on, load <= sum(weights) // 2))
        m.add(~on + other + xs[0] <= 1)
        m.maximize(total(xs) + on + other)
        result = solve(m, "cpsat")
        assert (result.status, result.objective, result.proof) == ("optimal", 39, None)


@pytest.mark.parametrize(
    "option",
    [
        {"fix_variables_to_their_hinted_value": True},
        {"use_exact_lp_reason": False},
        {"max_presolve_iterations": 0},
        {"instantiate_all_variables": False},
    ],
    ids=str,
)
def test_a_cpsat_parameter_that_can_falsify_a_proof_withholds_it(option):
    m = Model()
    m.maximize(x := m.int_var(range(10)))
    m.start_from({x: 3})
    result = solve(m, "cpsat", **option)
    assert (result.status, result.bound, result.proof) == ("feasible", None, "withheld")
    assert next(iter(option)) in result.reason
    assert not count_solutions(m, "cpsat", **option).complete


def test_no_cpsat_parameter_loses_solutions_of_an_enumeration():
    m = Model()
    m.add(total(m.int_var(range(4)) for _ in range(3)) <= 8)
    count = count_solutions(m, "cpsat", keep_all_feasible_solutions_in_presolve=False)
    assert (count.solutions, count.complete) == (63, True)


class Hasty(Native):
    """It calls its first solution the best."""

    def search(self):
        yield from itertools.islice(super().search(), 1)
        return True


class Doubted(Hasty):
    safe_range = SafeRange(5, 5, 5, 5, 5)


def needs_search(top=9):
    m = Model()
    x, y = m.int_var(range(top + 1)), m.int_var(range(top + 1))
    m.add(x + y >= top)
    m.minimize(x + 2 * y)
    return m


def test_outside_the_safe_range_a_false_claim_is_corrected_and_callbacks_hear_of_it():
    m, heard = needs_search(), []
    m.on_improvement(lambda value: heard.append(value[m.objective]))
    result = solve(m, Doubted)
    assert (result.status, result.objective, result.proof) == ("optimal", 9, "corrected")
    assert "falsely claimed the optimum 18" in result.reason
    assert heard == sorted(set(heard), reverse=True) and heard[-1] == 9


@pytest.mark.parametrize("fault", ["a wrong assignment", "a crash", "infeasible"])
def test_outside_the_safe_range_a_solver_that_fails_still_gives_an_answer(fault):
    class Failing(Doubted):
        def search(self):
            if fault == "a crash":
                raise SolverError("it crashed")
            yield from [[0, 0]] * (fault != "infeasible")
            return True

        def enumerate(self, over):
            return self.search()

    result = solve(needs_search(), Failing)
    assert (result.status, result.objective, result.proof) == ("optimal", 9, "corrected")
    walk = solutions(needs_search(), Failing)
    assert (len(list(walk)), walk.complete) == (55, True)


def test_a_claim_that_is_not_confirmed_in_time_is_withheld(monkeypatch):
    monkeypatch.setattr(claims, "exact_solvers", lambda _: [("native", 0)])
    result = solve(needs_search(), Doubted)
    assert (result.status, result.objective, result.bound) == ("feasible", 18, None)
    assert result.proof == "withheld" and "no exact solver confirmed" in result.reason


@pytest.mark.parametrize("name", ["cbc", "highs"])
def test_outside_the_safe_range_a_time_out_has_no_bound(name):
    m = market_split()
    m.start_from(m.start | {m.int_var(range(10**6)): 0})
    result = solve(m, name, 0.2)
    assert (result.status, result.bound, result.proof) == ("feasible", None, "withheld")


def test_verify_confirms_true_claims(backend):
    m = needs_search()
    result = solve(m, verify=backend)
    assert (result.status, result.objective, result.verification) == ("optimal", 9, "confirmed")
    assert result.confirming_seconds > 0
    m.add(m.objective <= 8)
    assert solve(m, backend, verify="native").verification == "confirmed"


def test_verify_refutes_a_false_claim_and_keeps_the_better_solution(backend):
    result = solve(needs_search(), Hasty, verify=backend)
    assert (result.status, result.objective, result.bound) == ("feasible", 9, None)
    assert result.verification == "refuted" and "the optimum 18" in result.reason


def test_verify_leaves_open_what_the_second_solver_declines_and_skips_what_claims_nothing():
    result = solve(needs_search(10**9), "cpsat", verify="cbc")
    assert (result.status, result.verification) == ("optimal", "open")
    assert "past this backend's limit" in result.reason
    assert solve(Model(), verify="cbc").verification is None
    with pytest.raises(OptionError, match="Did you mean 'cpsat'"):
        solve(Model(), verify="cp-sat")
