import itertools

import numpy as np
import pytest
from scipy import stats

from cparena.experiments.report import (
    compare_pairs,
    load_runs,
    load_traces,
    primal_integrals,
    summarize,
)
from cparena.experiments.report.comparison import censored_ratio
from cparena.experiments.report.fairness import fairness_warnings
from cparena.experiments.report.page import write_report
from cparena.experiments.report.plots import profile_steps
from cparena.experiments.report.ranking import shifted_geometric_mean

pytestmark = pytest.mark.filterwarnings("ignore:.*has lost the column")  # the rows are made up

TIMED_OUT = {"status": "feasible", "seconds": 10.2}


def test_shifted_geometric_mean():
    values = np.random.default_rng(0).lognormal(size=50)
    assert shifted_geometric_mean(values, 10) == pytest.approx(stats.gmean(values + 10) - 10)
    assert shifted_geometric_mean([0, 3], 1) == pytest.approx(1)


@pytest.mark.parametrize("count", [6, 7, 13, 41, 200])
def test_the_interval_is_scipys_exact_one_for_a_median(count):
    rng = np.random.default_rng(count)
    ratios, solved = rng.lognormal(0.3, 1, count), np.ones(count, bool)
    ours = censored_ratio(ratios, solved, np.ones(count), solved)
    assert (ours.low, ours.high) == tuple(stats.quantile_test(ratios).confidence_interval())
    assert ours.least == ours.most == pytest.approx(np.median(ratios), rel=1e-3)


@pytest.mark.parametrize("count", range(6, 31))
def test_at_most_one_verdict_in_twenty_is_false_for_one_pair(count):
    """Only the number of wins matters, so each is weighed by its chance, with no noise."""
    solved, chance = np.ones(count, bool), 0
    for wins in range(count + 1):
        times = np.where(np.arange(count) < wins, 2.0, 0.5)
        verdict = censored_ratio(times, solved, np.ones(count), solved).direction
        chance += abs(verdict) * stats.binom.pmf(wins, count, 0.5)
    assert 0 < chance <= 0.05


def simulated_verdicts(rng, instances, methods, studies):
    """The share of studies of equal methods in which any pair is told apart."""
    solved, pairs = np.ones(instances, bool), list(itertools.combinations(range(methods), 2))
    return np.mean(
        [
            any(censored_ratio(t[a], solved, t[b], solved, len(pairs)).direction for a, b in pairs)
            for t in rng.lognormal(0, 1, (studies, methods, instances))
        ]
    )


@pytest.mark.parametrize("methods", [2, 5])
def test_simulated_studies_of_equal_methods_rarely_give_a_verdict(methods):
    rng = np.random.default_rng(methods)
    studies = 800 if methods == 2 else 200
    assert all(simulated_verdicts(rng, n, methods, studies) <= 0.05 for n in (6, 7, 13, 20, 30))


@pytest.mark.slow
def test_a_report_corrects_for_the_pairs_of_all_its_problems(folder):
    def verdicts(*problems):
        rows = [
            {"problem": problem, "backend": backend, "instance": f"i{i}", "seconds": seconds}
            for problem in problems
            for backend, seconds in (("a", 1), ("b", 2))
            for i in range(6)
        ]
        return write_report([folder(*rows)]).page.read_text()

    assert "m / a is faster" in verdicts("p")
    both = verdicts("p", "q")
    assert "is faster" not in both and "corrected for 2 comparisons" in both


def test_a_twofold_difference_on_twenty_instances_is_found():
    rng, solved = np.random.default_rng(0), np.ones(20, bool)
    hardness, noise = rng.lognormal(0, 2, (200, 1, 20)), rng.lognormal(0, 0.3, (200, 2, 20))
    found = [censored_ratio(2 * a, solved, b, solved).direction for a, b in hardness * noise]
    assert np.mean(found) >= 0.99


def test_files_with_one_content_are_one_instance(folder):
    copies = [
        {"backend": backend, "instance": f"copy{i}", "instance_hash": "same", "seconds": seconds}
        for backend, seconds in (("a", 1), ("b", 2))
        for i in range(7)
    ]
    renamed = {"backend": "c", "instance": "renamed", "instance_hash": "same"}
    runs = load_runs(folder(*copies), folder(renamed))
    assert set(compare_pairs(runs)["instances"]) == set(summarize(runs)["instances"]) == {1}
    assert set(summarize(runs)["solved"]) == {1} and runs["file"].nunique() == 8
    assert any("7 files have the same content" in text for text in fairness_warnings(runs))


def test_a_run_that_an_exact_solver_had_to_take_over_is_not_solved(folder):
    runs = load_runs(folder({"proof": "corrected"}, {"proof": "confirmed", "backend": "b"}))
    assert list(runs["solved"]) == [False, True]


def test_equal_methods_rarely_differ_even_when_one_is_censored_sooner():
    rng, verdicts = np.random.default_rng(0), []
    for _ in range(400):
        a, b = rng.lognormal(0, 1, (2, 30))
        verdicts.append(censored_ratio(np.minimum(a, 1), a < 1, np.minimum(b, 9), b < 9).direction)
    assert np.mean(np.array(verdicts) != 0) <= 0.05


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
    assert pairs.loc["m / a", "m / d"]["verdict"] == "too few instances: 8 would do"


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
