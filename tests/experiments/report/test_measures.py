"""Quality, families, scores, records and starved runs, on rows that are made up."""

import itertools

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import cparena as cp
from cparena.experiments.report.anytime import with_quality
from cparena.experiments.report.challenge import challenge_scores
from cparena.experiments.report.pairs import directions
from tests.experiments.report.conftest import made_up
from tests.support import invoke

pytestmark = pytest.mark.filterwarnings("ignore:.*has lost the column")
MEASURES = ["time", "objective", "integral", "primal-dual"]
OPEN = {"status": "feasible", "seconds": 9}


def simulated(rng, families, size, measure, methods=2, resemblance=0.0, gain=0.0):
    """Each method's luck has a part that all instances of a family share."""
    shape = (methods, families, size)
    luck = rng.normal(0, resemblance, (*shape[:2], 1)) + rng.normal(0, 0.01, shape)
    luck[0] += np.log(1 - gain)
    values = np.exp(luck + rng.normal(0, 0.5, shape[1:])).ravel()
    method, family, number = np.indices(shape).reshape(3, -1).astype(str)
    rows = pd.DataFrame({"backend": method, "family": family, "instance": family + "/" + number})
    if measure == "time":
        return made_up(rows.assign(seconds=values))
    return made_up(rows.assign(status="feasible", seconds=0.01, objective=100 * values, bound=1))


def share_of_verdicts(studies, measure, by=None):
    return np.mean([directions(cp.compare_pairs(x, measure=measure, by=by)).any() for x in studies])


@pytest.mark.slow
@pytest.mark.parametrize("measure", MEASURES)
@pytest.mark.parametrize(
    ("families", "size", "methods", "resemblance"), [(1, 20, 2, 0), (3, 10, 3, 0), (10, 6, 2, 0.3)]
)
def test_equal_methods_rarely_get_a_verdict(measure, families, size, methods, resemblance):
    rng = np.random.default_rng(families)
    studies = [simulated(rng, families, size, measure, methods, resemblance) for _ in range(300)]
    assert share_of_verdicts(studies, measure) <= 0.05
    if resemblance:  # so the families are what keeps it down
        assert share_of_verdicts(studies[:50], measure, "instance") > 0.2


@pytest.mark.parametrize("measure", MEASURES)
def test_five_per_cent_on_each_of_ten_instances_is_found(measure):
    runs = simulated(np.random.default_rng(0), 1, 10, measure, gain=0.05)
    [row] = cp.compare_pairs(runs, measure=measure).to_dict("records")
    assert row["verdict"] == "m / 0 is " + ("faster" if measure == "time" else "better")
    assert (row["wins"], row["ties"], row["losses"]) == (10, 0, 0)


@pytest.mark.parametrize("wins", range(13))
def test_the_verdict_on_objectives_is_scipys_sign_test(wins):
    objectives = [9] * wins + [11] * (12 - wins) + [10] * 20
    rows = pd.DataFrame({"instance": [*range(32)] * 2, "objective": objectives + [10] * 32})
    runs = made_up(rows.assign(backend=["a"] * 32 + ["b"] * 32, sense="max", **OPEN))
    pairs = cp.compare_pairs(runs, measure="objective")
    assert pairs[["wins", "ties", "losses"]].values.tolist() == [[12 - wins, 20, wins]]
    is_clear = stats.binomtest(wins, 12).pvalue <= 0.05
    assert directions(pairs)[0] == is_clear * np.sign(6 - wins)


def test_the_number_of_families_decides_what_counts():
    def verdicts(families, size):
        runs = simulated(np.random.default_rng(0), families, size, "time", gain=0.5)
        return cp.compare_pairs(runs)["verdict"].tolist()

    assert verdicts(1, 5) == ["too few instances: 6 would do"]
    assert verdicts(1, 6) == verdicts(6, 1) == ["m / 0 is faster"]
    assert verdicts(2, 6) == ["too few instances: 7 would do"] * 2
    assert verdicts(2, 7) == ["m / 0 is faster on 0", "m / 0 is faster on 1"]


def test_a_large_family_counts_once():
    sizes = {"big": 40, **dict.fromkeys("uvwxyz", 1)}
    rows = [
        {"family": name, "instance": f"{name}{k}", "backend": backend, "seconds": seconds}
        for name, size in sizes.items()
        for k in range(size)
        for backend, seconds in (("a", 1 if name == "big" else 4), ("b", 2))
    ]
    [row] = cp.compare_pairs(made_up(pd.DataFrame(rows))).to_dict("records")
    assert (row["wins"], row["least"], row["verdict"]) == (40, 0.5, "no clear difference")


def test_quality_decides_between_methods_that_prove_nothing(folder):
    rows = [
        {"instance": f"{family}/{k}", "backend": backend, "objective": value, **OPEN}
        for family, k in itertools.product("xy", range(7))
        for backend, value in (("a", 100), ("z", 80))
    ]
    study = cp.load(folder(*rows))
    table = study.summary()
    assert list(table.columns[:11]) == [
        "method", "instances", "solved", "wrong", "par2", "sgm", "solved_by_all",
        "sgm_solved_by_all", "score", "gap", "integral",
    ]  # fmt: skip
    assert table["method"].tolist() == ["virtual best", "m / z", "m / a"]
    assert table[["score", "gap", "integral"]][1:].values == pytest.approx(
        np.array([[14, 0, 9], [0, 0.2, 9.2]])
    )
    assert study.summary(by="family")["score"].dropna().tolist() == [7, 0, 7, 0]
    assert study.pairs()["verdict"][0] == "too few instances were solved: 7 would do"
    assert "m / z ranks first on quality" in study.findings()[1]
    assert study.findings()[-1].endswith("m / z is clearly ahead of m / a on x and y.")


def points(run, rival):
    """The Challenge's rule, one pair at a time."""
    if run.status in ("unknown", "wrong"):
        return 0
    if rival.status in ("unknown", "wrong"):
        return 1
    sign = -1 if run.sense == "max" else 1
    merits = [(own.solved, 0 if own.solved else -sign * own.objective) for own in (run, rival)]
    return rival.time / (run.time + rival.time) if merits[0] == merits[1] else merits[0] > merits[1]


@pytest.mark.parametrize("sense", ["min", "max"])
def test_the_score_is_the_challenges(sense):
    rng = np.random.default_rng(0)
    rows = pd.DataFrame(
        itertools.product("abcd", range(30), range(3)), columns=["backend", "instance", "seed"]
    )
    runs = made_up(
        rows.sample(frac=1, random_state=0).assign(
            status=rng.choice(["optimal", "feasible", "unknown", "wrong"], 360),
            objective=rng.integers(-2, 2, 360), seconds=rng.uniform(0, 10, 360), sense=sense,
        )
    )  # fmt: skip
    expected = dict.fromkeys(runs["method"], 0)
    for _, own in runs.groupby(["instance", "seed"]):
        for run, rival in itertools.permutations(own.itertuples(), 2):
            expected[run.method] += points(run, rival) / 3
    assert challenge_scores(runs).to_dict() == pytest.approx(expected)
    assert cp.summarize(runs).set_index("method")["score"][1:].to_dict() == pytest.approx(expected)


def test_both_integrals_on_a_known_case(folder):
    path = folder(
        {"key": "a", "seconds": 8, "bound": 10},
        {"key": "b", "backend": "b", "objective": 20, **OPEN},
        {"key": "c", "instance": "none", "status": "infeasible", "objective": None, "seconds": 3},
    )
    (path / "traces.csv").write_text(
        "key,seconds,objective,bound\na,1,,5\na,2,20,5\na,4,,8\na,6,10,8\n"
    )
    runs = with_quality(cp.load_runs(path))
    assert runs["integral"].tolist() == [2 + 4 * 0.5, 9.5, 3]
    assert runs["primal_dual_integral"].tolist() == pytest.approx([2 + 1.5 + 1.2 + 0.4, 10, 3])
    assert cp.load_traces(path)["objective"].tolist() == [20, 10]


@pytest.mark.parametrize(
    ("sense", "known", "objective", "is_record", "gap"),
    [
        ("min", 17, 16, True, 0),
        ("min", 17, 17, False, 0),
        ("min", 15, 20, False, 0.25),
        ("max", 15, 20, True, 0),
        ("min", 190.02, 190.0183, False, 0),  # as it was printed
        ("min", 190.02, 190.0249, False, 0),
        ("min", 10**12 + 1, 10**12, True, 0),
    ],
)
def test_a_record_beats_the_best_known(folder, sense, known, objective, is_record, gap):
    study = cp.load(
        folder({"sense": sense, "objective": objective, **OPEN}), best_known={"i": known}
    )
    assert study.runs["record"][0] == is_record == ("a record" in " ".join(study.findings()))
    assert study.summary()["gap"][1] == gap


def test_a_best_known_value_casts_doubt_on_a_proof_but_refutes_none(folder):
    study = cp.load(folder({"objective": 10}), best_known={"i": 9})
    assert study.runs["status"][0] == "optimal" and "beats what m / a proved" in study.warnings()[0]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("instance,best_known\nn6,17\nother,3\n", 17),
        ("Name;Source;BKS\r\nsmall/n6.dzn;a paper;17,5\r\nn7;;\r\n", 17.5),
        ("instance,best_known\nn7,17\n", "could be large/n7 or small/n7"),
        ("instance,best_known\nn6,17\nn6,18\n", "line 3: n6 occurs twice"),
        ("instance,best_known\nn6,many\n", "line 2: best_known must be a number"),
        ("instance,best_known\nx,1\n", "none of the instances"),
        ("n6,17\n", "needs a header"),
    ],
)
def test_best_known_values_from_a_file(folder, tmp_path, text, expected):
    path = folder(*({"instance": name} for name in ("small/n6", "small/n7", "large/n7")))
    (file := tmp_path / "best.csv").write_text(text)
    if isinstance(expected, str):
        assert expected in invoke("report", path, "--best-known", file).stderr
    else:
        assert cp.load(path, best_known=file).runs["best_known"].dropna().tolist() == [expected]


@pytest.mark.parametrize(
    ("slow", "is_starved", "warns"),
    [
        ({"seconds": 4, "cpu_seconds": 1}, True, True),
        ({"seconds": 8, "cpu_seconds": 4}, True, False),  # it would still be behind
        ({"seconds": 1.6, "cpu_seconds": 0.4}, True, False),  # it is ahead already
        ({"seconds": 10, "cpu_seconds": 1, "status": "feasible", "objective": 11}, True, True),
        ({"seconds": 4, "cpu_seconds": 1, "idle_seconds": 3}, False, False),
        ({"seconds": 4, "cpu_seconds": 3.9}, False, False),
    ],
)
def test_a_starved_run_warns_where_it_could_change_the_ranking(folder, slow, is_starved, warns):
    study = cp.load(folder({"seconds": 2, "cpu_seconds": 2}, {"backend": "b"} | slow))
    assert study.runs["starved"].tolist() == [False, is_starved]
    assert ["ranking of m / b" in text for text in study.warnings()] == [True] * warns


def test_a_table_with_only_times_is_still_ranked():
    runs = simulated(np.random.default_rng(0), 1, 8, "time", gain=0.5)
    runs = runs[["instance", "method", "seed", "status", "solved", "time", "time_limit"]]
    assert cp.summarize(runs)["method"].tolist() == ["virtual best", "m / 0", "m / 1"]
    assert cp.compare_pairs(runs.drop(columns="time_limit"))["verdict"][0] == "m / 0 is faster"


def test_a_run_that_crashes_has_no_solution_in_any_measure(folder):
    study = cp.load(folder({"status": "error", "objective": 5}, {"backend": "b", **OPEN}))
    assert study.summary()[["method", "gap"]][1:].values.tolist() == [["m / b", 0], ["m / a", 1]]
    assert [study.pairs(own)["losses"][0] for own in ("objective", "integral")] == [1, 1]
    assert "1 run of m / a failed" in study.findings()[1] and "error &" in study.table().to_latex()


def test_methods_with_opposite_senses_get_a_warning(folder):
    study = cp.load(folder({}, {"backend": "b", "sense": "max"}))
    assert study.warnings()[0].startswith("m / a minimises, but m / b maximises")
