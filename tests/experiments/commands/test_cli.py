import itertools
import json
import signal
import sys
from pathlib import Path

import pytest

from cparena.experiments.commands.catalogue import EXPERIMENTS
from cparena.models import get_problem
from cparena.models.problem import option_parameters
from tests.support import ROOT, TINY, cparena, invoke, python, tiny_text


@pytest.fixture
def arena(tmp_path):
    path = tmp_path / "my $arena$ é.json"
    assert (
        invoke("generate", "robot", "--waste", 4, "--collectors", 2, "--out", path).exit_code == 0
    )
    return path


def test_generate_solve_and_check(arena, tmp_path):
    saved, picture = tmp_path / "new" / "route.json", tmp_path / "route.png"
    solved = invoke("solve", "robot", arena, "--json", "--out", saved, "--plot", picture)
    result = json.loads(solved.stdout)
    assert result["status"] == "optimal" and result["bound"] == result["objective"]
    assert "Using the model trips on the backend highs" in solved.stderr
    assert picture.read_bytes().startswith(b"\x89PNG")
    assert (
        invoke("check", "robot", arena, saved).stdout == f"valid, objective {result['objective']}\n"
    )

    for content, verdict in [
        ({"route": result["solution"]["route"][:-1]}, "does not end at a collector"),
        (result | {"objective": 1}, "claims the objective 1"),
    ]:
        saved.write_text(json.dumps(content))
        checked = invoke("check", "robot", arena, saved)
        assert checked.exit_code == 1 and verdict in checked.stdout


def test_a_time_out_is_a_finished_run(arena):
    solved = invoke("solve", "robot", arena, "--json", "--time-limit", 0)
    result = json.loads(solved.stdout)
    assert (solved.exit_code, result["status"], result["solution"]) == (0, "unknown", None)


def test_options_reach_the_reader_the_model_and_the_backend(tmp_path):
    path = tmp_path / "floor.csv"
    path.write_text("kind,x,y\nstart,0,0\nwaste,0,1\nwaste,0,2\ncollector,0,3\n")
    options = ["--model-option", "capa=tables", "--backend-option", "decompose=true", "--json"]
    lengths = [
        json.loads(invoke("solve", "robot", path, "--capacity", capacity, *options).stdout)[
            "objective"
        ]
        for capacity in (1, 2)
    ]
    assert lengths == [5, 3]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("solve robt FILE", "Did you mean 'robot'"),
        ("solve robot nowhere.json", "nowhere.json: cannot be read"),
        ("solve robot FILE --model flo", "Did you mean 'flow'"),
        ("solve robot FILE --backend cplex", "Known: cbc, choco"),
        ("solve robot FILE --capacity 0", "capacity is 0, below 1"),
        ("solve robot FILE --capcity 2", "Did you mean 'capacity'"),
        ("solve robot FILE --model-option capa=table", "Did you mean 'tables'"),
        ("solve robot FILE --time-limit -1", "time limit"),
        ("solve robot FILE --plot route.doc", "picture format"),
        ("solve robot FILE --out FILE", "the instance itself"),
        ("check robot FILE FILE", "line 1: the key 'route' is missing"),
        ("generate robot --waste 3", "'collectors' is missing"),
        ("generate robot --waste x --collectors 1", "waste takes int"),
        ("report nowhere", "no such file"),
    ],
)
def test_bad_input_gets_one_message_and_status_2(arena, arguments, message):
    done = invoke(*(arena if word == "FILE" else word for word in arguments.split()))
    assert done.exit_code == 2
    [error] = [line for line in done.stderr.splitlines() if not line.startswith("Using")]
    assert message in error


def test_ctrl_c_prints_the_best_route(tmp_path, family):
    path = tmp_path / "large.json"
    invoke("generate", "robot", "--waste", 20, "--collectors", 2, "--out", path)
    process = family.start(
        "-m", "experiments", "solve", "robot", path, "--backend", "native", "--json"
    )
    while "objective" not in process.stderr.readline():
        assert process.poll() is None
    process.send_signal(signal.SIGINT)
    output, _ = process.communicate(timeout=60)
    assert (process.returncode, json.loads(output)["status"]) == (130, "feasible")


def test_the_installed_command_lists_everything(tmp_path):
    listed = python(Path(sys.executable).parent / "cparena", "list", cwd=tmp_path).stdout
    assert all(word in listed for word in ("automaton", "cpsat", "installed", "fig6"))
    scripts = {
        p.stem for p in (ROOT / "experiments").rglob("*.py") if "main(experiment, " in p.read_text()
    }
    assert scripts == set(EXPERIMENTS)
    loose = {path.stem for path in (ROOT / "experiments").glob("*.py")} - scripts
    assert loose == {"__init__", "__main__", "cli", "errors"}


@pytest.mark.parametrize(
    ("line", "offered"),
    [
        ("re", ["report"]),
        ("solve r", ["robot", "rostering"]),
        ("solve cars FILE --model s", ["slide", "soft"]),
        ("solve cars FILE --backend c", ["cbc", "choco", "chuffed", "cpsat"]),
    ],
)
def test_the_shell_completes_commands_and_names(line, offered):
    words = {"COMP_WORDS": f"cparena {line}", "COMP_CWORD": len(line.split())}
    assert sorted(cparena(_CPARENA_COMPLETE="complete_bash", **words).stdout.split()) == offered


@pytest.mark.parametrize("name", TINY)
def test_no_value_of_a_model_option_gives_a_traceback(name, tmp_path):
    (path := tmp_path / name).write_text(tiny_text(name))
    for model, formulation in get_problem(name).formulations.items():
        for option, value in itertools.product(
            option_parameters(formulation), ["-1", "word", "[0.5]"]
        ):
            chosen = "--model", model, "--model-option", f"{option}={value}"
            done = invoke("solve", name, path, *chosen, "--time-limit", 5)
            assert done.exit_code == (0 if (option, value) == ("order_seed", "-1") else 2), chosen


def test_solve_names_no_engine_for_a_heuristic(tmp_path):
    invoke("generate", "robot", "--waste", 3, "--collectors", 2, "--out", tmp_path / "a.json")
    options = ["--model", "ruin-recreate", "--model-option", "iterations=5", "--json"]
    done = invoke("solve", "robot", tmp_path / "a.json", *options)
    assert json.loads(done.stdout)["backend"] == "heuristic"
