"""A user's program as a method."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import psutil
import pytest

import cparena as cp
from cparena.experiments.harness.entrants.claims import LineReader, by_pattern
from cparena.experiments.harness.entrants.command import filled
from tests.support import invoke, tiny_text

AWKWARD = ["a b", "it's", '"q"', "$HOME", "$(id)", "{seed}", "{{x}}", "-n", "--a=b", "a;b*\\", "é"]


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def shell(text, *words, **options):
    return cp.Command(["sh", "-c", text, "sh", *words], **options)


def says(*reports, then="", **options):
    lines = [own if isinstance(own, str) else json.dumps(own) for own in reports]
    return shell(f'printf "%s\\n" "$@"; {then}', *lines, **options)


def program(name, text):
    Path(name).write_text(text)
    Path(name).chmod(0o755)
    return f"./{name}"


def by_model(study):
    return study.runs.set_index("model")


def at_least(m, n):
    m.minimize(m.int_var(range(n, 100)))


def test_names_and_options_reach_it_as_they_are():
    files = [Path(name) for name in AWKWARD]
    for file in files:
        file.write_text(file.name)
    echo = "import json, sys; print(json.dumps({'objective': 1, 'solution': sys.argv[1:]}))"
    names = [f"{{o{k}}}" for k in range(len(AWKWARD))]
    words = [
        sys.executable,
        "-S",
        "-c",
        echo,
        "{instance}",
        "x{seed}:{time_limit}",
        *names,
        "{all}",
    ]
    options = {f"o{k}": own for k, own in enumerate(AWKWARD)} | {"all": AWKWARD}

    def check(file, got):
        assert got == [str(file), "x7:30", *AWKWARD, *AWKWARD], got

    models = {"echo": {"function": cp.Command(words), **options}}
    runs = cp.compare(models, files, "heuristic", 7, 30, check=check).runs
    assert list(runs["message"]) == [""] * len(files) and runs["checked"].all()
    assert set(runs["status"]) == {"feasible"}


def test_braces_that_name_nothing_stay():
    words = ['{"a": {"b": 1}}', "{print $1}", "${HOME}", "{{seed}}", "-s{SEED}", "{flag}", "{}"]
    assert filled(words, {"seed": 3, "flag": True}) == [*words[:3], "{seed}", "-s3", "true", "{}"]


def test_each_way_of_ending_gets_its_row():
    five = {"objective": 5}
    models = {
        "plain": says("hello", {"objective": 9}, five, {"objective": 7, "moves": 12}),
        "proves": says(five | {"status": "OPTIMAL"}),
        "closes": says(five, {"bound": 5}),
        "sat style": says(five, then="exit 10"),
        "no newline": shell("""printf '{"objective": 5}'"""),
        "exits": says(five, then="echo out of luck >&2; exit 3"),
        "dies": shell("kill -SEGV $$"),
        "silent": shell("true"),
        "babbles": says("cost 5", "[1]", '{"objective": 5'),
        "binary": shell(r"printf '\377\376\000'"),
        "no number": says({"objective": "five"}),
        "nan": says('{"objective": NaN}'),
        "empty proof": says({"status": "optimal"}),
        "beats itself": says(five | {"bound": 6}),
        "denies": says(five, {"status": "infeasible"}),
        "gives up": says({"status": "unknown", "bound": 2}),
    }
    runs = by_model(cp.compare(models, [1], "heuristic", time_limit=60))
    expected = {
        "plain": ("feasible", ""), "proves": ("optimal", ""), "closes": ("optimal", ""),
        "sat style": ("feasible", ""), "no newline": ("feasible", ""), "gives up": ("unknown", ""),
        "exits": ("error", "exit status 3: out of luck"), "dies": ("error", "Segmentation"),
        "silent": ("error", "nothing usable"), "babbles": ("error", "nothing usable: its last"),
        "binary": ("error", "nothing usable"), "no number": ("error", "no finite number"),
        "nan": ("error", "no finite number"), "empty proof": ("error", "no `objective`"),
        "beats itself": ("wrong", "beats its bound"), "denies": ("wrong", "there is none"),
    }  # fmt: skip
    assert runs["status"].to_dict() == {name: own[0] for name, own in expected.items()}
    assert [name for name, own in expected.items() if own[1] not in runs["message"][name]] == []
    assert runs.loc["plain", ["objective", "moves", "answer"]].tolist() == [5, 12, "unchecked"]
    assert runs.loc["exits", ["objective", "ended"]].tolist() == [5, "crash"]
    traces = cp.load_traces("results/study")
    assert list(traces["objective"][traces["key"] == runs["key"]["plain"]]) == [9, 5]
    assert "hello" in Path(f"results/study/logs/{runs['key']['plain']}.log").read_text()


@pytest.mark.slow
def test_one_that_runs_on_is_stopped_with_all_that_it_started():
    buffered = "import time; print('{\"objective\": 4}'); time.sleep(99)"  # it never flushes
    models = {
        "buffered": cp.Command([sys.executable, "-S", "-c", buffered]),
        "deaf": shell("trap '' TERM; sleep 99 & echo $! > child; wait"),
        "last words": shell("""trap 'echo "$1"; exit' TERM; sleep 99 & wait""", '{"objective": 6}'),
        "floods": cp.Command(["yes", "no solution here"]),
    }
    runs = by_model(cp.compare(models, [1], "heuristic", time_limit=2))
    assert set(runs["ended"]) == {"hang"} and runs["message"].str.contains("time limit").all()
    assert runs["objective"].fillna(0).tolist() == [4, 0, 6, 0]
    assert runs["status"].tolist() == ["feasible", "unknown"] * 2
    child = int(Path("child").read_text())
    assert not psutil.pid_exists(child) or psutil.Process(child).status() == "zombie"
    assert max(own.stat().st_size for own in Path("results/study/logs").iterdir()) < 200_000


@pytest.mark.slow
def test_it_has_a_limit_on_memory():
    hog = cp.Command([sys.executable, "-S", "-c", "bytearray(2**31)"])
    assert cp.compare(hog, [1], memory_limit_mb=200).runs["status"].tolist() == ["memory"]


def test_the_checker_decides():
    def check(n, solution):
        assert solution["x"] >= n, "too small"
        return solution["x"]

    def exact(m, n):
        at_least(m, n)
        return {"x": m.variables[0]}

    models = {
        "exact": exact,
        "honest": says({"objective": 8, "solution": {"x": 8}}),
        "modest": says({"solution": {"x": 9}}, {"solution": {"x": 7}}, {"solution": {"x": 8}}),
        "rounds": says({"objective": 7.33, "solution": {"x": 22 / 3}}),
        "at last": says({"objective": 9}, {"objective": 8}, {"objective": 8, "solution": {"x": 8}}),
        "invalid": says({"objective": 1, "solution": {"x": 1}}),
        "boasts": says({"objective": 6, "solution": {"x": 8}}),
        "false proof": says({"objective": 8, "solution": {"x": 8}, "status": "optimal"}),
        "puzzles": says({"objective": 8, "solution": {"y": 8}}),
        "hides": says({"objective": 6}),
        "lies": says({"objective": 2}),
    }
    study = cp.compare(models, [5], "native", check=check, best_known={"5": 5})
    runs = by_model(study)
    wrong = ["invalid", "boasts", "false proof", "lies"]
    assert list(runs.index[runs["status"] == "wrong"]) == wrong
    assert runs["status"]["exact"] == "optimal" and not runs["record"].any()
    assert runs["objective"][["modest", "rounds"]].tolist() == [7, pytest.approx(22 / 3)]
    assert list(runs.index[~runs["checked"]]) == ["hides", "lies"]
    assert "KeyError: 'x' (in the checker, line" in runs["message"]["puzzles"]
    assert "unchecked, but exact / native proved the optimum 5" in runs["message"]["lies"]


@pytest.mark.slow
def test_without_a_checker_the_rows_and_the_report_say_so():
    models = {"exact": at_least, "walk": says({"objective": 8, "solution": [1]})}
    study = cp.compare(models, [5], "native")
    stored = pd.read_csv("results/study/runs.csv").set_index("model")
    assert stored["answer"].fillna("").to_dict() == {"exact": "", "walk": "unchecked"}
    assert any("unchecked" in text for text in study.warnings())
    assert "The answers of walk / heuristic are unchecked" in study.report().read_text()


@pytest.mark.parametrize(
    ("parse", "lines", "expected"),
    [
        (by_pattern(r"o (?P<objective>\S+)"), ["o 9", "c hi", "o 1e1", "o 7.5"], (7.5, None)),
        (by_pattern(r"(?P<objective>\d+): (?P<solution>.*)"), ["3: 1 2, 3"], (3, [1, 2, 3])),
        (lambda line: {"objective": line[5:]}, ["cost 8", '{"objective": 6}'], (6, None)),
        (None, ['{"Objective": 4, "bound": -Infinity}', '{"objective": null}'], (4, None)),
    ],
)
def test_other_lines_go_through_parse(parse, lines, expected):
    reader = LineReader("min", parse)
    for line in lines:
        reader.read(line, 0)
    assert reader.claims.answer[1:] == expected and reader.claims.bound is None


@pytest.mark.slow
def test_senses_values_and_standard_input():
    def verdict(line):
        return {"status": line[2:]} if line.startswith("s ") else None

    most = says({"objective": 1}, {"objective": 3, "bound": 9}, {"objective": 2}, sense="maximize")
    assert cp.compare(most, [1], out="a").runs[["objective", "bound"]].values.tolist() == [[3, 9]]
    models = {"sat": shell('echo "s $1"', "{instance}", sense="satisfy", parse=verdict)}
    runs = cp.compare(models, ["SATISFIABLE", "UNSATISFIABLE"], out="b").runs
    assert runs["status"].tolist() == ["feasible", "infeasible"] and runs["solved"].all()
    models = {"piped": cp.Command("cat"), "named": cp.Command("cat {instance}")}
    assert cp.compare(models, {"x": {"objective": 4}}, out="c").runs["objective"].tolist() == [4, 4]


@pytest.mark.slow
def test_its_files_count_in_the_key():
    def call():
        walk = cp.Command([name, "{instance}", "--more=more.txt", "log.txt"], files=["helper.sh"])
        [row] = cp.compare(walk, ["n.txt"]).runs.to_dict("records")
        return row["objective"], row["key"]

    text = """#!/bin/sh
    . ./helper.sh; date +%N > "$3"
    echo "{\\"objective\\": $(( $(cat "$1") + $(cat more.txt) + extra + 1000 ))}"
    """
    name = program("walk", text)
    for file, content in (("n.txt", "1"), ("more.txt", "10"), ("helper.sh", "extra=100")):
        Path(file).write_text(content)
    first = call()
    log = Path("log.txt").read_text()
    assert first[0] == 1111 and call() == first and Path("log.txt").read_text() == log
    edits = [("n.txt", "2"), ("more.txt", "20"), ("helper.sh", "extra=200")]
    found = []
    for file, content in [*edits, ("walk", text.replace("1000", "2000"))]:
        Path(file).write_text(content)
        found.append(call())
    assert [own[0] for own in found] == [1112, 1122, 1222, 2222]
    assert len({own[1] for own in [first, *found]}) == 5 and len(cp.load("results/study").runs) == 1


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("cc"), reason="it needs a C compiler")
def test_a_c_program_that_never_flushes_is_traced():
    Path("walk.c").write_text(r"""
        #include <stdio.h>
        #include <unistd.h>
        int main(void) { for (int k = 9; k > 6; k--) printf("cost %d\n", k); pause(); }
    """)
    subprocess.run(["cc", "walk.c", "-o", "walk"], check=True)
    walk = cp.Command(["./walk", "{instance}"], parse=r"cost (?P<objective>\d+)")
    assert cp.compare(walk, [1], time_limit=2).runs["solver_version"][0].count(" + walk k") == 1
    assert cp.load_traces("results/study")["objective"].tolist() == [9, 8, 7]


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (lambda: cp.Command([]), "name of its program"),
        (lambda: cp.Command(["sh"], sense="least"), "unknown sense"),
        (lambda: cp.Command(["sh"], parse=r"\d+"), "named groups"),
        (lambda: cp.Command(["./absent"]), "there is no program"),
        (lambda: cp.Command(["plain.txt"]), r"write \./plain.txt"),
        (lambda: cp.Command(["./plain.txt"]), "chmod"),
        (lambda: cp.Command(["sh", "--noise={noise}"]), "'noise' is missing"),
        (lambda: cp.Command(["sh"], files=["absent"]), "there is no"),
        (lambda: {"function": cp.Command(["sh"]), "sweep": {"noise": [1, 2]}}, "would do nothing"),
        (lambda: {"function": cp.Command(["sh", "{seed}"]), "seed": 1}, "is no option"),
    ],
)
def test_a_slip_is_named_before_any_run(model, message):
    Path("plain.txt").write_text("")
    with pytest.raises(cp.OptionError, match=message):
        cp.compare({"m": model()}, [1])
    assert not Path("results").exists()


@pytest.mark.slow
def test_in_a_config_the_problems_checker_gets_its_solutions():
    Path("own").mkdir()
    Path("own/floor.json").write_text(tiny_text("robot"))
    program("own/walk", '#!/bin/sh\ntest -f "$1" && echo "{\\"solution\\": {\\"route\\": $2}}"')
    Path("own/grid.toml").write_text("""
        problem = "robot"
        instances = "floor.json"
        backends = "native"
        time_limit = 30
        best_known = { floor = 1e9 }
        [[models]]
        name = "automaton"
        [[models]]
        name = "command"
        run = ["./walk", "{instance}", "{route}"]
        sweep = { route = ["[0,1,4,2,4,3,4]", "[0,1,4]", "null"] }
    """)
    assert invoke("run", "own/grid.toml", "--out", "out").exit_code == 1
    runs = cp.load("out").runs.sort_values("model")
    assert runs["status"].tolist() == ["optimal", "feasible", "wrong", "wrong"]
    assert runs["record"].tolist() == [True, True, False, False] and set(runs["family"]) == {"own"}
    stored = f"out/solutions/{runs['key'].iloc[1]}.json"
    assert invoke("check", "robot", "own/floor.json", stored).stdout.startswith("valid")


@pytest.mark.slow
def test_a_config_of_programs_needs_no_problem_and_no_backend():
    Path("a.txt").write_text('{"objective": 3}')
    config = 'instances = "*.txt"\ntime_limit = 30\nmodels = [{ name = "c", run = ["cat"] }]'
    Path("grid.toml").write_text(config)
    assert cp.run("grid.toml").runs[["objective", "checked"]].values.tolist() == [[3, False]]
