"""A stored row is used again just while all that its run depended on is unchanged."""

import json
import os
import random
import shutil
import sys
from pathlib import Path

import pytest

import cparena as cp
from cparena.backends.solving.minizinc_program import find_solver
from cparena.experiments.harness.dependencies.code import code_digest
from tests.support import copy_source, python

# Each part of the objective comes from a place of its own. {0} is its number.
PLACES = {
    "study.py": """
import functools, importlib, os, runpy, subprocess, pathlib, numpy as np
import top
from loose import part

@functools.cache
def cached(depth{1}):
    {2}
    return cached(depth - 1) if depth else {0}

def parts(name):
    import inner
    def read(path{1}):
        {2}
        return int(pathlib.Path(path).read_text())
    yield from (cached(2), top.value(), part.value(), inner.value(), model.extra)
    yield importlib.import_module("by" + "_name").value()
    yield runpy.run_path("scripts/by_path.py")["value"]()
    yield from (read(name + ".txt"), int(np.loadtxt("shared.txt")))
    yield sum(read(file) for file in pathlib.Path(name).iterdir())
    yield int(os.path.exists("flag")) + int(os.environ.get("STUDY_BONUS", 0))
    yield int(subprocess.check_output(["./tool.sh"]))

def model(m, name):
    m.maximize(m.int_var(range(sum(parts(name)) + 1)))
model.extra = {3}
""",
    **dict.fromkeys(
        ["top.py", "loose/part.py", "inner.py", "by_name.py", "scripts/by_path.py"],
        "def value(unused{1} = None):\n    {2}\n    return {0}\n",
    ),
    **dict.fromkeys(["a.txt", "b.txt", "shared.txt", "a/1", "b/1"], "{0}"),
    "tool.sh": "#!/bin/sh\necho {0}\n",
}


class Project:
    def __init__(self, monkeypatch):
        self.monkeypatch = monkeypatch
        self.numbers = dict.fromkeys([*PLACES, "extra"], 1) | {"flag": 0, "bonus": 0}
        self.style = ("", "pass")
        self.write()

    def write(self):
        for name, value in self.numbers.items():
            if name in PLACES or "/" in name:
                Path(name).parent.mkdir(exist_ok=True)
                text = PLACES.get(name, "{0}").format(value, *self.style, self.numbers["extra"])
                Path(name).write_text(text)
        Path("tool.sh").chmod(0o755)
        Path("flag").touch() if self.numbers["flag"] else Path("flag").unlink(missing_ok=True)
        self.monkeypatch.setenv("STUDY_BONUS", str(self.numbers["bonus"]))

    def optimum(self, instance):
        other = {"a": "b", "b": "a"}[instance]
        mine = (name for name in self.numbers if not name.startswith((f"{other}/", f"{other}.")))
        return sum(self.numbers[name] for name in mine)

    def run(self, out):
        """As a new process would."""
        for name in ("top", "loose", "loose.part"):
            sys.modules.pop(name, None)
        for folder in Path().rglob("__pycache__"):
            shutil.rmtree(folder)
        names = {"__name__": "__main__"}
        exec(compile(Path("study.py").read_text(), "study.py", "exec"), names)
        return cp.compare(names["model"], ["a", "b"], "native", out=out).runs.set_index("instance")


@pytest.fixture
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    yield tmp_path
    for name in ("top", "loose", "loose.part"):
        sys.modules.pop(name, None)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
def test_after_any_edits_resuming_equals_running_afresh(seed, here, monkeypatch):
    rng, project = random.Random(seed), Project(monkeypatch)
    edits = [*project.numbers, "a/2", "style", "style", "unread"]
    rng.shuffle(edits)
    last = project.run("out")
    for edit in edits[: len(edits) // (1 + seed)]:
        if edit == "style":
            hint = rng.choice([": int", ": 'list[str] | None'"])
            project.style = hint, f'"""A note, {rng.random()}."""\n\n# and a comment'
        elif edit == "unread":
            Path("notes.txt").write_text("nobody reads this")
        else:
            project.numbers[edit] = project.numbers.get(edit, 0) + 1
        project.write()
        runs = project.run("out")
        for instance in "ab":
            assert runs["objective"][instance] == project.optimum(instance), edit
            is_needed = runs["objective"][instance] != last["objective"][instance]
            assert (runs["seconds"][instance] != last["seconds"][instance]) == is_needed, edit
        last = runs
    claims = ["status", "objective", "bound"]
    assert project.run("fresh")[claims].equals(last[claims])
    assert len(cp.load("out").runs) == 2


def from_file(m, name):
    m.maximize(m.int_var(range(int(Path(name).read_text()) + 1)))


def test_a_restored_file_repeats_its_run_and_an_undone_edit_brings_the_row_back(here):
    def run():
        [row] = cp.compare(from_file, ["n.txt"], "native", out="out").runs.to_dict("records")
        return row

    assert run()["status"] == "error"
    Path("n.txt").write_text("5")
    first = run()
    Path("n.txt").write_text("7")
    assert (first["objective"], run()["objective"]) == (5, 7)
    Path("n.txt").write_text("5")
    assert run()["seconds"] == first["seconds"]


@pytest.mark.slow
def test_a_packages_data_counts_and_a_log_does_not(here):
    def model(m, _):
        with Path("log").open("a+") as log:
            log.write("a run\n")
        m.maximize(m.int_var(range(int(__import__("pkgutil").get_data("kit", "n.txt")) + 1)))

    Path("kit").mkdir()
    Path("kit/__init__.py").touch()
    for number in (3, 3, 4):
        Path("kit/n.txt").write_text(str(number))
        assert cp.compare(model, [0], "native", out="out").runs["objective"][0] == number
    assert Path("log").read_text().count("a run") == 2


@pytest.mark.slow
def test_a_file_that_only_c_reads_counts_if_the_instance_names_it(here):
    def in_c(m, name):
        import ctypes

        libc, buffer = ctypes.CDLL(None), ctypes.create_string_buffer(9)
        libc.read(libc.open(name.encode(), 0), buffer, 8)
        m.maximize(m.int_var(range(int(buffer.value) + 1)))

    for number in (3, 4):
        Path("n.txt").write_text(str(number))
        assert cp.compare(in_c, ["n.txt"], "native", out="out").runs["objective"][0] == number


@pytest.mark.slow
def test_retry_repeats_a_run_that_was_killed_and_keeps_its_old_row(here):
    def model(m, n):
        if os.access("kill", os.F_OK):  # which the harness does not see
            os.kill(os.getpid(), 9)
        m.maximize(m.int_var(range(n)))

    def statuses(**options):
        return list(cp.compare(model, [3], "native", out="out", **options).runs["status"])

    Path("kill").touch()
    assert statuses() == statuses(retry=True) == ["error"]
    Path("kill").unlink()
    assert (statuses(), statuses(retry=True), statuses()) == (["error"], ["optimal"], ["optimal"])
    assert "Killed" in Path("out/superseded.csv").read_text()


@pytest.mark.slow
@pytest.mark.parametrize("in_helper", [False, True])
def test_two_versions_of_a_model_are_two_methods(in_helper, here):
    def version(top):
        Path("inner.py").write_text(f"TOP = {top if in_helper else 0}")
        top = 0 if in_helper else top
        return lambda m, n: m.maximize(m.int_var(range(n + top + __import__("inner").TOP)))

    cp.compare({"mine": version(1)}, [1, 2], "native", out="out")
    cp.compare({"mine": version(2)}, [2], "native", out="out")
    study = cp.load("out")
    assert sorted(study.runs["method"]) == ["mine / native (1)", "mine / native (2)"]
    assert any("2 versions" in text for text in study.warnings())


@pytest.mark.slow
def test_rows_on_old_data_refute_none_on_new_data(here):
    Path("n.txt").write_text("5")
    cp.compare({"a": from_file, "b": from_file}, ["n.txt"], "native", out="out")
    Path("n.txt").write_text("7")
    cp.compare({"a": from_file}, ["n.txt"], "native", out="out")
    runs = cp.load("out").runs
    assert list(runs["status"]) == ["optimal"] * 2 and runs["instance"].nunique() == 2


@pytest.mark.slow
def test_a_row_is_no_longer_wrong_once_the_model_that_refuted_it_is_mended(here):
    def up_to(top):
        return lambda m, _: m.maximize(m.int_var(range(top)))

    for top, statuses in [
        (9, ["wrong", "optimal"]),
        (5, ["optimal"] * 2),
        (9, ["wrong", "optimal"]),
    ]:
        study = cp.compare({"right": up_to(5), "other": up_to(top)}, [0], "native", out="out")
        assert list(study.runs["status"]) == statuses


@pytest.mark.slow
def test_the_program_of_a_users_backend_is_its_version(here):
    class Mine(cp.load_backend("sat")):
        def search(self):
            __import__("subprocess").run("./solver.sh | cat > answer", shell=True, check=True)
            assert Path("answer").read_text()
            return super().search()

    def run(script):
        Path("solver.sh").write_text(f"#!/bin/sh\n{script}\n")
        Path("solver.sh").chmod(0o755)
        swept = {"name": Mine, "sweep": {"integer_encoding": ["order", "direct"]}}
        return cp.compare(lambda m, n: m.int_var(range(n)), [3], [swept], out="out").runs

    first, same, second = run("echo $$"), run("echo $$"), run("echo 2")
    assert list(first["status"]) == ["feasible"] * 2 and first["seconds"].equals(same["seconds"])
    assert "solver.sh" in first["solver_version"][0] != second["solver_version"][0]


@pytest.mark.slow
def test_a_minizinc_solvers_version_and_program_count(gecode, here):
    def run(version, script="", **options):
        Path("fzn").write_text(f'#!/bin/sh\n{script}\nexec fzn-gecode "$@"\n')
        Path("fzn").chmod(0o755)
        own = {"id": "mine", "version": version, "executable": str(here / "fzn")}
        kept = {key: find_solver(gecode)[key] for key in ("name", "mznlib", "stdFlags")}
        Path("mine.msc").write_text(json.dumps(kept | own))
        backend = {"name": "minizinc", "solver": "mine.msc"}
        study = cp.compare(lambda m, n: m.int_var(range(n)), [3], [backend], out="out", **options)
        return study.runs.iloc[0]

    rows = [run("1.0"), run("1.0"), run("2.0"), run("2.0", ":"), run("3.0", keep_stored=True)]
    assert [row["solver_version"][-8:] for row in rows[1:3]] == ["mine 1.0", "mine 2.0"]
    seconds = [row["seconds"] for row in rows]
    assert [seconds.index(own) for own in seconds] == [0, 0, 2, 3, 3]


@pytest.mark.slow
def test_only_the_code_of_ours_that_a_run_imports_counts(tmp_path):
    copy_source(tmp_path)
    study = """
import cparena as cp, sys
def model(m, n): m.maximize(m.int_var(range(n)))
sizes, is_kept = range(2, int(sys.argv[1])), len(sys.argv) > 2
cp.compare(model, sizes, ["native", "sat"], out="out", keep_stored=is_kept)
print(cp.load("out").runs["method"].nunique(), *cp.load("out").warnings())
"""

    def run(edits, *arguments):
        for name, addition in edits.items():
            with (tmp_path / name).open("a") as file:
                file.write(addition)
        return python("-c", study, *arguments, cwd=tmp_path, PYTHONPATH=tmp_path)

    run({}, 3)
    unused = ["backends/choco/backend.py", "backends/mip/cbc.py", "models/robot/flow.py"]
    harmless = dict.fromkeys(unused, "x = 1\n") | {"backends/solving/run.py": "# a note\n"}
    done = run(harmless, 4)
    assert "2 of 4 runs are stored" in done.stderr and done.stdout == "2\n"
    assert (
        "2 of 4 runs are stored" in run({"backends/native/loading/builder.py": "x = 1\n"}, 4).stderr
    )
    done = run({"backends/solving/run.py": "x = 1\n"}, 5, "keep")
    assert "4 of 6 runs are stored" in done.stderr and "2 Versions are mixed" in done.stdout


PLAIN = "class A:\n    size: int = 1\ndef f(x, y=2):\n    z = x\n    return z + y\n"


@pytest.mark.parametrize(
    ("old", "new", "matters"),
    [
        ("x, y=2):", 'x: int, y: "T" = 2) -> int:  # why\n    """Adds."""\n', False),
        ("z = x", "z: int = (x)", False),
        ("class A", "from typing import Any\nclass A", False),
        ("size: int", "size: float", False),
        ("size: int", "size", True),
        ("size: int", "size: ClassVar[int]", True),
        ("y=2", "y=2.0", True),
        ("z + y", "y + z", True),
    ],
)
def test_a_files_digest_follows_its_meaning(old, new, matters):
    assert (code_digest(PLAIN.replace(old, new)) != code_digest(PLAIN)) == matters
