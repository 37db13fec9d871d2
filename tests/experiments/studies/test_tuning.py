import json
from pathlib import Path
from random import Random

import numpy as np
import pandas as pd
import pytest

import cparena as cp
from cparena.experiments.studies import trials
from cparena.experiments.studies.space import Space
from tests.experiments.report.conftest import made_up
from tests.support import invoke

SPACE = {
    "a": ["red", "green", "blue", "grey"],
    "b": range(10),
    "c": [0.5, 1, 2, 4],
    "d": [True, False],
}
PROGRAM = 'echo "{\\"objective\\": $(( 100 + $1 + ($2 - 3) * ($2 - 3) + 5 * $3 ))}"'
WALK = cp.Command(["sh", "-c", PROGRAM, "sh", "{instance}", "{x}", "{y}"])


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def simulate(monkeypatch):
    """Runs are made up, each once, by a function of the options. All else is real."""

    def tune(seconds, out, space, count, trials_=30, seed=0):
        rows = {}

        def run_grid(plan, *_, **__):
            for spec in plan.runs:
                rows.setdefault(spec.key, spec.columns() | {"seconds": seconds(spec.model.options)})
            return made_up(pd.DataFrame([rows[spec.key] for spec in plan.runs]).assign(sense="min"))

        def model(m, n, a="red", b=0, c=1, d=True):
            raise AssertionError

        monkeypatch.setattr(trials, "run_grid", run_grid)
        return cp.tune(model, range(count), "native", space, trials_, 1000, out, seed=seed)

    return tune


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(5))
def test_a_planted_setting_among_320_is_found_in_30_trials(simulate, seed):
    rng = Random(seed)
    planted = {name: rng.choice(values[1:]) for name, values in SPACE.items()}

    def seconds(options):
        misses = sum(options.get(name) != value for name, value in planted.items())
        return 1.5**misses * rng.lognormvariate(0, 0.1)

    tuned = simulate(seconds, "out", SPACE, 16, seed=seed)
    assert (tuned.best, tuned.is_better, len(tuned.trials)) == (planted, True, 30)
    assert set(tuned.test.runs["instance"]).isdisjoint(tuned.search.runs["instance"])


@pytest.mark.slow
def test_where_nothing_matters_a_gain_is_rarely_claimed(simulate):
    rng = Random(0)
    studies = [
        simulate(lambda _: rng.lognormvariate(0, 1), f"o{k}", SPACE, 18, 4, k) for k in range(100)
    ]
    assert np.mean([own.is_better for own in studies]) <= 0.05
    # The search alone would flatter: its best trial is well below the true mean of 0.
    best = [own.search.select(trial=own.trials.index[0] - 1).runs["seconds"] for own in studies]
    assert np.log(best).mean() < -0.1


@pytest.mark.slow
def test_its_trials_are_stored_runs_and_it_resumes():
    def call(count, instances=range(12)):
        return cp.tune(WALK, instances, space={"x": range(6), "y": [1, 0]}, trials=count, out="out")

    first = call(3)
    stored = pd.read_csv("out/runs.csv")
    assert len(stored) == 18 and call(3).best == first.best
    pd.testing.assert_frame_equal(pd.read_csv("out/runs.csv"), stored)
    last = call(50, range(16))
    assert len(last.trials) == 12 and set(stored["key"]) < set(cp.load("out").runs["key"])
    assert set(last.test.runs["instance"]).isdisjoint(last.search.runs["instance"])
    assert set(last.test.runs["instance"]).isdisjoint(stored["instance"].astype(str))
    assert last.best == {"x": 3, "y": 0} and last.is_better and "By objective" in last.verdict
    assert len(json.loads(Path("out/tuning.json").read_text())["judged"]) == 1 + (
        first.best != last.best
    )


@pytest.mark.slow
def test_from_a_config_with_options_of_both_sides():
    Path("t.toml").write_text("""
        problem = "robot"
        generate = { waste = 3, collectors = 1, count = 4 }
        models = "automaton"
        backends = "native"
        time_limit = 30
        [tune]
        trials = 2
        space = { capa = ["tables"], learning = [true, false] }
    """)
    done = invoke("tune", "t.toml", "--out", "out")
    assert "too few instances: 6 would do" in done.stdout
    assert Path(done.stdout.splitlines()[-1]).exists()
    runs = cp.load("out").runs
    assert set(runs["model_options"]) == {'{"capa": "tables"}'}
    assert set(runs["backend"]) == {"native learning=true", "native learning=false"}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"space": {"lerning": [True]}}, "Did you mean 'learning'"),
        ({"space": {"cuts": ["inside", "sideways"]}}, "sideways"),
        ({"space": {"learning": []}}, "needs a list"),
        ({"space": {"learning": {"low": 2, "high": 1}}}, "`low` < `high`"),
        ({"space": {}}, "tune.space"),
        ({"trials": 0}, "tune.trials"),
        ({"measure": "speed"}, "unknown measure"),
        ({"instances": [1]}, "two instances"),
        ({"backend": ["native", "sat"]}, "one backend"),
        (
            {"model": WALK, "space": {"x": [1], "y": [1], "learning": [True]}},
            "no option 'learning'",
        ),
    ],
)
def test_a_slip_is_named_before_any_run(arguments, message):
    usual = {"model": lambda m, n: None, "instances": [1, 2], "space": {"learning": [True]}}
    with pytest.raises(cp.OptionError, match=message):
        cp.tune(**usual | arguments)
    assert not Path("results").exists()


def test_each_proposal_is_new_and_inside_its_space():
    given = {"rate": {"low": 1e-4, "high": 1.0, "log": True}, "size": {"low": 1, "high": 10**12}}
    space, tried = Space(given | {"share": (0.0, 0.12345678), "words": [["a"], ["b", "c"]]}), []
    for _ in range(14):
        tried.append(space.propose(tried, [own["rate"] for own in tried], 0))
    assert all(own in space for own in json.loads(json.dumps(tried)))
    assert len(set(map(str, tried))) == 14
