import json
import threading

import nbclient
import nbformat
import numpy as np
import pytest

import cparena as cp
from cparena.experiments.studies.fingerprints import fingerprint
from tests.support import ROOT, python


def queens(m, n, *, diagonals=True):
    q = m.int_array(n, range(n), name="q")
    m.add(cp.AllDifferent(q))
    if diagonals:
        m.add(cp.AllDifferent(q + np.arange(n)), cp.AllDifferent(q - np.arange(n)))


def test_a_study_sweeps_tabulates_draws_reports_and_loads(tmp_path):
    study = cp.compare(
        {"queens": queens}, instances={"8": 8, "12": 12},
        backends=["native", {"name": "cpsat", "sweep": {"linearization_level": [0, 2]}}],
        seeds=[0, 1], time_limit=10, out=tmp_path,
    )  # fmt: skip
    labels = {"native", "cpsat linearization_level=0", "cpsat linearization_level=2"}
    assert set(study.runs["backend"]) == labels and set(study.runs["instance"]) == {"8", "12"}
    assert len(study.runs) == study.runs["solved"].sum() == 12
    assert list(study.summary()["solved"]) == [2] * 4 and len(study.pairs()) == 3
    assert len(study.plot("cactus").axes[0].lines) == 4
    assert "linearization_level=2" in study.report().read_text()
    assert sorted(cp.load(tmp_path).runs["key"]) == sorted(study.runs["key"])
    [key] = study.select(instance="8", backend="native", seed=0).runs["key"]
    solution = json.loads((tmp_path / "solutions" / f"{key}.json").read_text())
    assert sorted(solution["values"]["q"]) == list(range(8))


def test_a_users_checker_finds_the_wrong_model(tmp_path):
    def check(n, solution):
        assert len({column + row for row, column in enumerate(solution["q"])}) == n, "a diagonal"
        return len({column - row for row, column in enumerate(solution["q"])}) == n

    models = {"q": {"function": queens, "sweep": {"diagonals": [True, False]}}}
    runs = cp.compare(models, [6], "native", out=tmp_path, check=check).runs
    statuses = dict(zip(runs["model"], runs["status"], strict=True))
    assert statuses == {"q diagonals=true": "feasible", "q diagonals=false": "wrong"}


def test_only_the_runs_of_a_changed_closure_are_done_again(tmp_path):
    def within(most):
        def fill(m, n):
            x = m.int_var(range(n))
            m.add(x <= most)
            m.maximize(x)

        return fill

    first = cp.compare({"a": within(20), "b": within(20)}, [9], "native", out=tmp_path).runs
    second = cp.compare({"a": within(20), "b": within(5)}, [9], "native", out=tmp_path).runs
    assert list(first["key"] == second["key"]) == [True, False]
    assert first["seconds"][0] == second["seconds"][0]
    assert list(second["sense"]) == ["max"] * 2
    assert list(second["status"]) == ["optimal", "wrong"]  # the other's 8 refutes its 5


def test_a_backend_and_a_module_of_the_users_travel(tmp_path):
    (tmp_path / "helper.py").write_text("def top(n):\n    return n - 1\n")
    code = """
import os, cparena as cp, helper
class Mine(cp.load_backend("sat")): pass
def fill(m, n):
    m.maximize(m.int_var(range(helper.top(n))))
os.rename("helper.py", "gone")
print(cp.compare(fill, [5], [Mine], out="out").runs[["backend", "objective"]].values.tolist())
"""
    done = python("-c", code, cwd=tmp_path)
    assert done.stdout == "[['Mine', 3]]\n", done.stderr


SOURCE = """
import dataclasses, functools, numpy as np
SIZES, WORDS = np.arange(3), {"a", "b", "c", frozenset("de")}
@dataclasses.dataclass
class Box:
    side: int = 2
    @property
    def area(self): return self.side ** 2
@functools.cache
def helper(n): return helper(n - 1) if n else 7
unused = 1
def fill(m, n, slack=4): return [helper(k) + Box().area for k in SIZES if k not in WORDS]
"""


def fingerprint_of(source):
    names = {"__name__": "__main__"}
    exec(compile(source, "cell", "exec", dont_inherit=True), names)
    return fingerprint(names["fill"])


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("arange(3)", "arange(4)"), ('"c"', '"z"'), ("int = 2", "int = 3"), ("** 2", "** 3"),
        ("else 7", "else 8"), ("slack=4", "slack=5"), ("not in", "in"),
    ],
)  # fmt: skip
def test_a_fingerprint_covers_all_that_a_function_refers_to(old, new):
    assert fingerprint_of(SOURCE.replace(old, new)) != fingerprint_of(SOURCE)


def test_a_fingerprint_ignores_layout_other_names_and_the_process():
    expected = fingerprint_of(SOURCE)
    assert fingerprint_of("# note\n\n" + SOURCE.replace("unused = 1", "unused = 2")) == expected
    code = (
        f"{SOURCE}\nfrom experiments.studies.fingerprints import fingerprint as f\nprint(f(fill))"
    )
    assert len({python("-c", code, PYTHONHASHSEED=seed).stdout for seed in (1, 2)} - {""}) == 1


NESTED = """
class Box:
    side = 2
def fill(m, n):
    def inner(k, step=1): return k * step + n
    def plain(k): return k + 5
    class Pair:
        first = 3
    return inner(Box.side), plain, Pair
"""


@pytest.mark.parametrize(
    ("old", "new", "matters"),
    [
        ("class Box", "\n\nclass Box", False),
        ("(m, n):", '(m, n: int):\n    "Fills."', False),
        ("(k, step=1)", "(k: Box, step: int = 1) -> list[int]", False),
        ("plain(k)", "plain(k: int)", False),
        ("side = 2", "side: int = 2", False),
        ("Pair:", 'Pair:\n        "Two."', False),
        ("(k, step=1)", "(k: int, step: int = 2)", True),
        ("plain(k): return k + 5", "plain(k: int): return k + 6", True),
        ("first = 3", "first = 4", True),
    ],
)
def test_a_fingerprint_ignores_hints_and_docstrings_at_any_depth(old, new, matters):
    assert (fingerprint_of(NESTED.replace(old, new)) != fingerprint_of(NESTED)) == matters


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"models": {"a": 3}}, "must be a function"),
        ({"models": cp.Model()}, "not a Model"),
        ({"instances": []}, "there are none"),
        ({"instances": {"a": threading.Lock()}}, "cannot be sent"),
        ({"backends": ["cpsatt"]}, "Did you mean 'cpsat'"),
        ({"backends": [{"name": "sat", "sweep": {"pb_encoding": []}}]}, "needs a list"),
        ({"models": {"a": {"function": queens, "diagonal": True}}}, "Did you mean 'diagonals'"),
        ({"time_limit": -1}, "time_limit"),
        ({"jobs": 0}, "jobs"),
    ],
)
def test_a_mistake_is_named_before_any_run(change, message, tmp_path):
    with pytest.raises(cp.OptionError, match=message):
        cp.compare(
            **{"models": queens, "instances": [4], "backends": "native"} | change, out=tmp_path
        )
    assert not list(tmp_path.iterdir())


def test_a_config_sweeps_models_and_backends(tmp_path):
    (tmp_path / "grid.toml").write_text("""
problem = "robot"
time_limit = 20
generate = { waste = 3, collectors = 1 }
backends = [{ name = "native", label = "own", sweep = { cuts = ["inside", "outside"] } }, "sat"]
[[models]]
name = "automaton"
backends = ["own"]
sweep = { capa = ["regular", "tables"], implied = [true, false] }
""")
    runs = cp.run(tmp_path / "grid.toml", out=tmp_path / "out").runs
    assert runs["method"].nunique() == 8 and runs["objective"].nunique() == 1
    assert "automaton capa=tables implied=false / own cuts=outside" in set(runs["method"])


@pytest.mark.slow
def test_the_study_runs_from_a_notebook_and_resumes_in_a_new_kernel(tmp_path):
    texts = []
    for _ in range(2):
        notebook = nbformat.read(ROOT / "examples/queens_study.ipynb", as_version=4)
        nbclient.execute(notebook, cwd=str(tmp_path), kernel_name="python3")
        texts.append(json.dumps(notebook))
    assert "36/36 runs" in texts[0] and "image/png" in texts[0] and "36 feasible" in texts[0]
    assert "36 of 36 runs are stored already" in texts[1]


@pytest.mark.slow
def test_functions_run_on_a_cluster(tmp_path):
    distributed = pytest.importorskip("distributed")
    local = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": None}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=1, **local) as cluster:
        for top in (3, 4):
            study = cp.compare(
                {"top": lambda m, n, top=top: m.maximize(m.int_var(range(top * n)))}, [1, 2],
                "native", out=tmp_path, scheduler=cluster.scheduler_address,
            )  # fmt: skip
            assert list(study.runs["objective"]) == [top - 1, 2 * top - 1]


@pytest.mark.slow
def test_a_function_that_leaves_its_model_empty_solves_nothing(tmp_path):
    def own_model(m, n):
        m = cp.Model()
        m.add(m.int_var(range(n)) > n)

    [run] = cp.compare(own_model, [3], "native", out=tmp_path).runs.to_dict("records")
    assert not run["solved"] and "must fill the model" in run["message"]


@pytest.mark.slow
def test_a_constraint_of_the_users_own_travels_to_the_runs(tmp_path):
    class Apart(cp.Constraint):
        def __init__(self, x, y):
            self.scope = (x, y)

        def holds(self, value):
            return value[self.scope[0]] != value[self.scope[1]]

        def decompose(self, lowering):
            return [self.scope[0] != self.scope[1]]

    def model(m, n):
        m.add(Apart((x := m.int_var(range(n))) + 1, n))
        m.maximize(x)

    assert list(cp.compare(model, [5], "native", out=tmp_path).runs["objective"]) == [3]
