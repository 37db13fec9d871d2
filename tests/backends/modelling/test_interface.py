"""What `Model`, `solve`, `solutions` and `propagate` promise, on every backend."""

import itertools
import sys

import numpy as np
import pytest

from cparena.backends import (
    Backend,
    Limits,
    Model,
    ModelError,
    NotInstalled,
    OptionError,
    Phase,
    Unsupported,
    WrongAnswer,
    count_solutions,
    propagate,
    solutions,
    solve,
    total,
)
from cparena.backends.constraints import Abs, AllDifferent, Clause, Implies, Table


def permutation(n=4):
    m = Model()
    xs = [m.int_var(range(n)) for _ in range(n)]
    m.add(AllDifferent(xs))
    return m, xs


def test_a_first_model(backend):
    m = Model()
    x, y = m.int_var(range(5)), m.int_var([-3, 0, 7])
    m.add(x + 2 * y <= 4)
    m.add(AllDifferent([x, y]))
    m.minimize(x - y)
    result = solve(m, backend=backend, time_limit=60, seed=0)
    assert (result.status, result.objective, result.bound) == ("optimal", 1, 1)
    assert (result[x], result[y], result[x + 2 * y + 1]) == (1, 0, 2)


def test_without_an_objective_the_status_is_feasible(backend):
    result = solve(permutation()[0], backend)
    assert (result.status, result.objective, result.bound) == ("feasible", None, None)


def test_empty_models_and_domains(backend):
    m = Model()
    assert len(list(solutions(m, backend))) == 1
    m.maximize(7)
    assert solve(m, backend).objective == 7
    x = m.int_var([])
    result = solve(m, backend)
    assert result.status == "infeasible"
    with pytest.raises(ModelError, match="no solution"):
        result[x]


def test_each_assignment_of_over_comes_once(backend):
    m, xs = permutation(4)
    m.search(Phase(reversed(xs), "first-fail"))
    found = [(s[xs[0]], s[xs[2]]) for s in solutions(m, backend, over=[xs[0], xs[2]])]
    assert sorted(found) == list(itertools.permutations(range(4), 2))
    assert len(list(solutions(m, backend, over=[]))) == 1


def test_a_search_over_some_variables_still_fixes_all(backend):
    m, xs = permutation(3)
    m.search(Phase(xs[:1], "first-fail"))
    assert len(list(solutions(m, backend))) == 6
    assert count_solutions(m, backend).solutions == 6
    m.maximize(xs[1] - xs[2])
    assert solve(m, backend).objective == 2


def forbid_fixed_points(xs):
    return lambda value: [x != i for i, x in enumerate(xs) if value[x] == i]


def test_lazy_cuts_in_satisfaction_optimisation_and_enumeration(backend):
    m, xs = permutation()
    m.add_lazy_cuts(forbid_fixed_points(xs))
    assert len(list(solutions(m, backend))) == 9
    assert all(solve(m, backend)[x] != i for i, x in enumerate(xs))
    m.maximize(total(i * x for i, x in enumerate(xs)))
    seen = []
    m.on_improvement(lambda value: seen.append([value[x] for x in xs]))
    result = solve(m, backend)
    assert (result.status, result.objective) == ("optimal", 12)
    assert result.statistics["cuts"] > 0 and "cuts" in result.followed
    assert seen[-1] == [1, 0, 3, 2]
    assert all(v != i for values in seen for i, v in enumerate(values))


def test_a_cut_may_be_any_constraint(backend):
    m, xs = permutation()
    late = [
        Table(xs[:2], [(3, 0), (2, 3), (1, 1)]),
        Abs(xs[2] - xs[3], 1),
        AllDifferent([xs[0] - 1, xs[2]]),
    ]
    m.add_lazy_cuts(lambda value: [cut for cut in late if not cut.holds(value)][:1])
    m.minimize(xs[2] + 2 * xs[0])
    assert solve(m, backend).objective == 4


def test_cuts_can_prove_infeasibility(backend):
    m, xs = permutation(3)
    m.add_lazy_cuts(lambda value: [xs[0] != value[xs[0]]])
    m.minimize(xs[1])
    assert solve(m, backend).status == "infeasible"


def test_a_cut_that_is_not_violated_is_an_error():
    m, xs = permutation()
    m.add_lazy_cuts(lambda value: [xs[0] >= 0])
    with pytest.raises(ModelError, match="violated"):
        solve(m)


@pytest.mark.parametrize("start", [(3, 2, 1, 0), (0, 1, 2, 3), (1, 1, 1, 1), (9, 0), (2,)])
def test_any_start_leaves_the_optimum_alone(backend, start):
    m, xs = permutation()
    m.maximize(total(i * x for i, x in enumerate(xs)))
    m.start_from(dict(zip(xs, start, strict=False)))
    seen = []
    m.on_improvement(lambda value: seen.append(value[m.objective]))
    result = solve(m, backend)
    assert (result.status, result.objective) == ("optimal", 14)
    assert seen == sorted(set(seen)) and seen[-1] == 14
    takes_hints = backend not in ("gecode", "chuffed", "minizinc")
    assert ("start" in result.followed) == (takes_hints or sorted(start) == [0, 1, 2, 3])


def test_a_full_start_survives_a_limit_of_zero(backend):
    m, xs = permutation()
    m.minimize(xs[0])
    m.start_from(dict(zip(xs, (3, 2, 1, 0), strict=True)))
    result = solve(m, backend, time_limit=0)
    assert (result.status, result.objective, result.bound) == ("feasible", 3, 0)
    walk = solutions(m, backend, time_limit=0)
    assert list(walk) == [] and not walk.complete


def test_the_result_says_whether_the_search_was_followed(backend):
    m, xs = permutation()
    m.search(Phase(xs, value="max"))
    result = solve(m, backend, **({"follow_search": True} if backend == "cpsat" else {}))
    assert ("search" in result.followed) == (
        backend not in ("cbc", "highs", "scip", "gurobi", "sat")
    )
    if "search" in result.followed:
        assert [result[x] for x in xs] == [3, 2, 1, 0]


def test_propagate_gives_sorted_domains_or_none():
    m = Model()
    x, y, z = m.int_var([1, 2]), m.int_var([2, 1]), m.int_var(range(1, 5))
    m.add(AllDifferent([x, y, z]))
    assert propagate(m)[z] == [3, 4]
    assert propagate(m, decompose=True)[z] == [1, 2, 3, 4]
    m.add(z < 3)
    assert propagate(m) is None


def test_a_long_sum_with_numpy_weights():
    m = Model()
    xs = [m.bool_var() for _ in range(20_000)]
    m.add(sum(w * x for w, x in zip(np.ones(len(xs), int), xs, strict=True)) >= len(xs))
    assert propagate(m)[xs[-1]] == [1]


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda m, x: m.add(0 <= x <= 3), "no truth value"),
        (lambda m, x: x // 0.5, "must be an integer"),
        (lambda m, x: x <= "2", "must be an integer"),
        (lambda m, x: m.int_var(5), "iterable of integers"),
        (lambda m, x: m.add(x), "not a constraint"),
        (lambda m, x: Clause([x]), "not a 0/1 variable"),
        (lambda m, x: Implies(x + 2, x == 2), "not a 0/1 variable"),
        (lambda m, x: Table([x], [(1, 2)]), "row of 2 values"),
        (lambda m, x: Phase([x], "firstfail"), "Did you mean 'first-fail'"),
        (lambda m, x: (m.add(Model().int_var(range(3)) == x), solve(m)), "another model"),
    ],
)
def test_modelling_mistakes_are_named(mistake, message):
    m = Model()
    with pytest.raises(ModelError, match=message):
        mistake(m, m.int_var(range(5)))


def test_an_unknown_option_lists_the_known_ones(backend):
    with pytest.raises(OptionError, match=r"unknown option 'turbo'.*Known: \w+"):
        solve(Model(), backend, turbo=True)


def test_bad_names_and_values_are_named():
    with pytest.raises(OptionError, match="Did you mean 'cpsat'"):
        solve(Model(), "cp-sat")
    with pytest.raises(OptionError, match="takes int"):
        solve(Model(), "cpsat", linearization_level="2")
    with pytest.raises(OptionError, match="Did you mean 'Regular'"):
        solve(Model(), decompose=["regular"])
    with pytest.raises(OptionError, match="time limit"):
        solve(Model(), time_limit=-1)


def test_a_missing_backend_says_how_to_install_it(monkeypatch):
    for name in [
        name for name in sys.modules if name.startswith(("cparena.backends.choco", "pychoco"))
    ]:
        monkeypatch.delitem(sys.modules, name)
    monkeypatch.setitem(sys.modules, "pychoco", None)
    with pytest.raises(NotInstalled, match='pip install "pychoco'):
        solve(Model(), "choco")


def test_overflow_is_refused_with_the_reason(backend):
    m = Model()
    x, y = m.int_var(range(10)), m.int_var(range(10))
    m.add((2**62 + 1) * x - 2**62 * y <= 3)
    with pytest.raises(Unsupported, match="coefficient"):
        solve(m, backend)
    m = Model()
    m.int_var(range(2**70))
    with pytest.raises(Unsupported, match="a value of x0"):
        solve(m, backend)


@pytest.mark.parametrize("name", ["cbc", "sat"])
def test_a_huge_encoding_is_refused_before_it_is_built(name):
    m = Model()
    m.add(AllDifferent([m.int_var(range(4000)) for _ in range(4000)]))
    with pytest.raises(Unsupported, match="16,000,000 terms"):
        solve(m, name)


def test_a_wrong_assignment_is_never_returned():
    class Careless(Backend):
        limits = Limits(99, 99, 99)

        def accepts(self, constraint):
            return True

        def add_variable(self, x):
            pass

        def add_constraint(self, constraint):
            pass

        def search(self):
            yield [0] * len(self.task.variables)
            return True

    with pytest.raises(WrongAnswer, match="AllDifferent"):
        solve(permutation()[0], Careless)
