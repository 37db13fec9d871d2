import itertools
import random

import pytest

import cparena as cp
from cparena.backends.constraints.scheduling import setups
from tests.support import slow


def least_cost(durations, releases, setup, penalties):
    """Over every order of every subset: the last end, plus the penalties of the others."""
    costs, tasks = [], range(len(durations))
    for order in (own for k in range(len(tasks) + 1) for own in itertools.permutations(tasks, k)):
        end = 0
        for i, j in itertools.pairwise([None, *order]):
            end = max(releases[j], end + (0 if i is None else setup[i][j])) + durations[j]
        costs.append(end + sum(penalties[k] for k in tasks if k not in order))
    return min(costs)


@pytest.mark.parametrize("form", ["detours", "next tasks"])
@pytest.mark.parametrize("seeds", [range(3), slow(range(3, 10))])
def test_only_the_next_task_needs_its_set_up_time(backend, form, seeds, monkeypatch):
    if form == "next tasks":
        monkeypatch.setattr(setups.SetupTimes, "_detours", lambda *_: None)
    for seed in seeds:
        rng, m, size = random.Random(seed), cp.Model(), 5
        durations, releases = ([rng.randint(1, most) for _ in range(size)] for most in (2, 5))
        setup = [[rng.choice([0, 1, 9, 14]) for _ in range(size)] for _ in range(size)]
        penalties = [1000, *(rng.choice([3, 8, 1000]) for _ in range(size - 1))]
        tasks = [
            m.interval_var(range(first, 70), length, m.bool_var() if penalty < 1000 else None)
            for first, length, penalty in zip(releases, durations, penalties, strict=True)
        ]
        end = m.int_var(range(75))
        m.add(cp.NoOverlap(tasks, setup=setup), [t.present.implies(t.end <= end) for t in tasks])
        m.minimize(end + cp.total(p * ~t.present for p, t in zip(penalties, tasks, strict=True)))
        result = cp.solve(m, backend)
        assert result.status == "optimal"
        assert result.objective == least_cost(durations, releases, setup, penalties)


def test_a_task_of_length_zero_counts_only_where_it_is_strict():
    for strict, gap in ((False, 9), (True, 2)):
        m = cp.Model()
        a, b, c = m.interval_var(0, 1), m.interval_var(range(20), 0), m.interval_var(range(20), 1)
        m.add(cp.NoOverlap([a, b, c], strict, setup=[[0, 1, 9], [9, 0, 1], [9, 9, 0]]))
        m.minimize(c.start - a.end)
        assert cp.solve(m).objective == gap


@pytest.mark.parametrize(
    ("setup", "message"),
    [([[0]], "need as many rows"), ([[0, -1], [1, 0]], "negative"), ([[0.5] * 2] * 2, "integers")],
)
def test_a_bad_matrix_is_refused(setup, message):
    m = cp.Model()
    with pytest.raises(cp.ModelError, match=message):
        cp.NoOverlap([m.interval_var(range(3), 1) for _ in range(2)], setup=setup)


def test_an_alternative_is_exactly_one_option_or_none(backend):
    m = cp.Model()
    task = m.interval_var(range(2), range(1, 4), m.bool_var())
    options = [m.interval_var(range(2), length, m.bool_var()) for length in (1, 3)]
    m.add(cp.Alternative(task, options))
    found = {
        tuple(own[:3] if own.present else None for own in solution[[task, *options]])
        for solution in cp.solutions(m, backend)
    }
    short, long = ([(start, start + n, n) for start in range(2)] for n in (1, 3))
    assert found == {(None,) * 3, *((t, t, None) for t in short), *((t, None, t) for t in long)}
