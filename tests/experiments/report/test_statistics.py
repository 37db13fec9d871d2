import numpy as np
import pytest
from scipy import stats

from experiments.report import compare_pairs, load_runs, load_traces, primal_integrals, summarize
from experiments.report.comparison import censored_ratio
from experiments.report.plots import profile_steps
from experiments.report.ranking import shifted_geometric_mean

TIMED_OUT = {"status": "feasible", "seconds": 10.2}


def test_shifted_geometric_mean():
    values = np.random.default_rng(0).lognormal(size=50)
    assert shifted_geometric_mean(values, 10) == pytest.approx(stats.gmean(values + 10) - 10)
    assert shifted_geometric_mean([0, 3], 1) == pytest.approx(1)


@pytest.mark.parametrize("count", [15, 41, 201])
def test_the_exact_interval_is_scipys_bootstrap_interval(count):
    rng = np.random.default_rng(count)
    ratios, solved = rng.lognormal(0.3, 1, count), np.ones(count, bool)
    ours = censored_ratio(ratios, solved, np.ones(count), solved)
    drawn = stats.bootstrap([ratios], np.median, n_resamples=100_000, method="percentile", rng=rng)
    assert (ours.low, ours.high) == pytest.approx(tuple(drawn.confidence_interval))
    assert ours.least == ours.most == pytest.approx(np.median(ratios))


def test_equal_methods_rarely_differ_even_when_one_is_censored_sooner():
    rng, verdicts = np.random.default_rng(0), []
    for _ in range(400):
        a, b = rng.lognormal(0, 1, (2, 30))
        verdicts.append(censored_ratio(np.minimum(a, 1), a < 1, np.minimum(b, 9), b < 9).direction)
    assert np.mean(np.array(verdicts) != 0) < 0.07


def test_a_time_out_is_a_bound_on_a_ratio():
    ratio = censored_ratio([10] * 9, [False] * 9, [2] * 8 + [10], [True] * 8 + [False])
    assert (ratio.instances, ratio.least, ratio.most, ratio.direction) == (8, 5, np.inf, 1)


def test_verdicts(folder):
    times = {"a": [1] * 8, "b": [2] * 8, "c": [0.9, 1.1] * 4, "d": [9] * 5}
    rows = [
        {"backend": b, "instance": f"i{i}", "seconds": t}
        for b in times
        for i, t in enumerate(times[b])
    ]
    pairs = compare_pairs(load_runs(folder(*rows))).set_index(["a", "b"])
    assert pairs.loc["m / a", "m / b"][["least", "verdict"]].tolist() == [2, "m / a is faster"]
    assert pairs.loc["m / b", "m / c"]["verdict"] == "m / c is faster"
    assert pairs.loc["m / a", "m / c"]["verdict"] == "no clear difference"
    assert pairs.loc["m / a", "m / d"]["verdict"] == "no clear difference"  # too few instances


def test_ranking_and_profile_on_a_known_case(folder):
    runs = load_runs(
        folder(
            {"instance": "x", "seconds": 1},
            {"instance": "y", **TIMED_OUT},
            {"instance": "only a", "seconds": 1},
            {"instance": "x", "backend": "b", "seconds": 4},
            {"instance": "y", "backend": "b", "seconds": 9},
        )
    )
    table = summarize(runs, shift=0).set_index("method")
    assert list(table.index) == ["virtual best", "m / b", "m / a"]
    assert list(table["solved"]) == [2, 2, 1]
    assert list(table["par2"]) == [5, 6.5, 10.5]
    assert list(table["sgm"]) == pytest.approx([3, 6, 10**0.5])
    assert list(table["sgm_solved_by_all"]) == pytest.approx([1, 4, 1])
    assert profile_steps(runs)[["at", "step"]].values.tolist() == [[1, 0.5], [4, 0.5], [1, 0.5]]


def test_a_proof_after_the_limit_is_not_solved_and_satisfaction_is(folder):
    rows = [{"seconds": 10.1}, {"problem": "q", "status": "feasible", "sense": "satisfy"}]
    assert list(load_runs(folder(*rows))["solved"]) == [False, True]


def test_primal_integral_on_a_known_case(folder):
    path = folder(
        {"key": "a"}, {"key": "b", "backend": "b", "status": "unknown", "objective": None}
    )
    (path / "traces.csv").write_text("key,seconds,objective\na,2,20\na,6,10\n")
    table = primal_integrals(load_runs(path), load_traces(path, path))
    assert table.values.tolist() == [["m / a", 2 + 4 * 0.5, 0], ["m / b", 10, 1]]


@pytest.mark.parametrize(
    ("claim", "sense", "status"),
    [
        ({"objective": 11}, "min", "wrong"),
        ({"objective": 9}, "max", "wrong"),
        ({"objective": 10.5, "tolerance": 0.6}, "min", "optimal"),
        ({"status": "infeasible", "objective": None}, "min", "wrong"),
        ({"status": "infeasible", "objective": None}, "satisfy", "wrong"),
        ({"status": "unknown", "objective": None, "bound": 11}, "min", "wrong"),
        ({"status": "feasible", "objective": 12, "bound": 10}, "min", "feasible"),
        ({"objective": 11, "instance_hash": "other"}, "min", "optimal"),
    ],
)
def test_a_checked_solution_in_another_folder_refutes_a_claim(folder, claim, sense, status):
    witness = {"status": "feasible", "backend": "b", "sense": sense}
    witness |= {"objective": None} if sense == "satisfy" else {}
    runs = load_runs(folder(claim | {"sense": sense}), folder(witness))
    assert list(runs["status"]) == [status, "feasible"]
    assert not (runs["solved"][0] and status == "wrong")
