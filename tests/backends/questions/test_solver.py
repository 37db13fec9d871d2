import itertools
import random

import pytest

import cparena as cp
from cparena.backends.conformance import medium_model
from cparena.backends.native.driving import portfolio
from cparena.backends.sat import backend as sat
from tests.support import slow


def pigeons(holes):
    """With `crowded`, one pigeon too many."""
    m = cp.Model()
    xs, crowded = m.int_array(holes + 1, range(holes + 1)), m.bool_var("crowded")
    m.add(a != b for a, b in itertools.combinations(xs, 2))
    m.add(crowded.implies(x < holes) for x in xs)
    return m, xs, crowded


def counting(name):
    class Counting(cp.load_backend(name)):
        loads = 0

        def finish_loading(self):
            Counting.loads += 1
            super().finish_loading()

    return Counting


@pytest.mark.parametrize("name", ["native", "sat"])
def test_a_proof_is_not_found_twice(name):
    m, xs, crowded = pigeons(6)
    with cp.Solver(m, name) as solver:
        first = solver.solve(assume=crowded)
        solver.minimize(xs[0])
        solver.add(xs[1] > 0)
        assert solver.solve().objective == 0
        again = solver.solve(assume=[xs[2] > 0, crowded])
    assert first.status == again.status == "infeasible"
    assert first.statistics["failures"] > 100 > 10 * again.statistics["failures"]


@pytest.mark.parametrize("name", ["native", "sat", "cpsat"])
def test_the_model_is_loaded_once_and_cores_leave_out_what_is_idle(name):
    m, backend = cp.Model(), counting(name)
    xs, flag = m.int_array(12, range(6)), m.bool_var()
    m.add(xs[0] < xs[1], xs[1] < xs[2])
    idle, low, high = [x == 3 for x in xs[3:]], xs[0] >= 3, xs[2] <= 4
    with cp.Solver(m, backend) as solver:
        assert solver.solve(assume=[idle[:4], low, idle[4:], high]).core == [low, high]
        solver.add(xs[5] != 0)
        solver.maximize([xs[0], -xs[5]])
        assert solver.solve().objectives == (3, -1)
        assert solver.solve([low, flag, high, ~flag]).status == "infeasible"
        assert backend.loads == 1
        extra = solver.model.int_var(range(9))
        solver.maximize(extra + xs[0])
        assert solver.solve().objective == 11
    core = cp.solve(m, name, assume=[*idle, low, high]).core
    assert core == [low, high] and low in core and xs[0] not in core


@pytest.mark.parametrize("name", ["native", "sat", "cpsat"])
def test_a_question_that_ran_out_of_time_spoils_no_later_one(name, monkeypatch):
    monkeypatch.setattr(sat, "_DETACH_FROM", 0)
    monkeypatch.setattr(sat.Sat, "_solve", _in_one_long_slice(sat.Sat._solve))
    m, xs, crowded = pigeons(30)
    m.add((xs[0] + xs[1] == 7) | crowded)
    options = {"cp_model_presolve": False, "linearization_level": 0} if name == "cpsat" else {}
    with cp.Solver(m, name, **options) as solver:
        assert solver.solve(time_limit=0).status == "unknown"
        for value, seconds in enumerate([0.001, 0.02, 0.3]):
            assert solver.solve([crowded], seconds).status in ("unknown", "infeasible")
            assert solver.solve([~crowded, xs[0] == value])[xs[1]] == 7 - value


@pytest.mark.parametrize("name", ["native", "sat", "cpsat"])
def test_a_bound_does_not_outlive_its_question(name):
    m = cp.Model()
    x, y = m.int_array(2, range(9))
    m.add(x + y >= 8)
    with cp.Solver(m, name) as solver:
        solver.minimize(3 * x + y)
        assert solver.solve([x >= 5]).objective == 18
        solver.add(x != y + 7)
        late = solver.solve(time_limit=0)
        assert (late.status, late.objective, late.bound) == ("feasible", 18, 0)
        assert solver.solve().objective == 8


def _in_one_long_slice(solve):
    """So that CaDiCaL's answer can come after its question is over."""

    def longer(self, *arguments):
        self._conflicts_per_slice = 30_000
        return solve(self, *arguments)

    return longer


@pytest.mark.parametrize("seeds", [[1], slow(range(10, 22))])
def test_the_engine_that_stays_loaded_agrees_with_a_fresh_one_on_larger_models(seeds, monkeypatch):
    monkeypatch.setattr(portfolio, "SHORTEST_TURN", 20_000)
    used = set()
    for seed in seeds:
        m, rng = medium_model(seed), random.Random(seed)
        with cp.Solver(m) as solver:
            for _ in range(5):
                assumed = [x != rng.choice(x.domain) for x in rng.sample(m.variables, 4)]
                assumed += [x == rng.choice(x.domain) for x in rng.sample(m.variables, 4)]
                if rng.random() < 0.3:
                    solver.minimize(cp.total(rng.randint(-3, 3) * x for x in m.variables[:9]))
                kept = solver.solve(assumed, 3)
                fresh = cp.solve(solver.model, "native", 3, assume=assumed)
                used |= kept.statistics.keys()
                if {kept.status, fresh.status} <= {"optimal", "infeasible"}:
                    assert (kept.status, kept.objective) == (fresh.status, fresh.objective)
                if kept.core is not None:
                    assert cp.solve(m, "native", 3, assume=kept.core).solution is None
    assert len(seeds) == 1 or used >= {"lp_solves", "neighbourhood_rounds", "probed_facts"}


@pytest.mark.parametrize("seed", range(20))
def test_a_solution_that_breaks_one_constraint_is_caught_however_little_has_changed(seed):
    rng, m, answers = random.Random(seed), cp.Model(), []
    xs = list(m.int_array(5, range(4)))

    class Scripted(cp.load_backend("native")):
        def search(self):
            yield answers[-1]
            return False

    x, y, z, u, v = xs
    m.add(x + y - z <= 4, (x != u) | (y * v > 1), cp.AllDifferent([z, u]), u + 6 // (v + 1) != 4)
    m.add(cp.maximum([x, v]) + (y <= z) >= 2)
    with cp.Solver(m, Scripted) as solver:
        values = [0] * 5
        for _ in range(40):
            values = values.copy()
            values[rng.randrange(5)] = rng.randrange(4 + (rng.random() < 0.1))
            answers.append(values)
            if m.violation(dict(zip(xs, values, strict=True))) is None:
                assert solver.solve()[xs] == values
            else:
                with pytest.raises(cp.WrongAnswer):
                    solver.solve()


def test_an_assumption_that_the_solver_ignores_is_a_wrong_answer():
    class Deaf(cp.load_backend("native")):
        def search(self):
            self.task.assumed = ()
            return super().search()

    m = cp.Model()
    x = m.int_var(range(5), "x")
    with cp.Solver(m, Deaf) as solver, pytest.raises(cp.WrongAnswer, match="x >= 3 is violated"):
        solver.solve(assume=[x >= 3])


def test_a_variable_of_another_model_is_refused_and_the_solver_goes_on():
    m, stranger = cp.Model(), cp.Model().int_var(range(3), "stranger")
    x = m.int_var(range(3))
    with cp.Solver(m) as solver:
        for use in (solver.add, solver.solve):
            with pytest.raises(cp.ModelError, match="stranger"):
                use(x + 1 <= stranger)
        assert solver.solve([x == 2])[x] == 2
    with pytest.raises(cp.OptionError, match="lerning"):
        cp.Solver(m, lerning=True)


def test_a_model_with_sequences_is_asked_afresh():
    m = cp.Model()
    route = m.sequence_var(3, required=range(3))
    length = m.int_var(range(50))
    m.add(cp.TotalDistance(route, [[0, 1, 9], [9, 0, 1], [5, 9, 0]], length))
    m.minimize(length)
    with cp.Solver(m) as solver:
        assert solver.solve()[route] == [0, 1, 2]
        assert solver.solve([cp.First(route, 2)])[route] == [2, 0, 1]
        assert solver.solve().objective == 2
