import json
import signal
import subprocess

import pytest

import cparena as cp
from cparena.backends.solving.minizinc_program import find_solver
from tests.support import invoke, wait_until

ENDLESS = """
import cparena as cp
m = cp.Model()
xs = m.int_array(30, range(29))
m.add(a != b for k, a in enumerate(xs) for b in xs[:k])
print(cp.solve(m, "gecode", time_limit={}).status)
"""


def queens(size):
    m = cp.Model()
    xs = m.int_array(size, range(size))
    m.add(cp.AllDifferent([x + step * k for k, x in enumerate(xs)]) for step in (-1, 0, 1))
    return m, xs


def test_the_search_is_passed_on_and_solutions_stream(gecode):
    m, xs = queens(6)
    m.search(cp.Phase(xs, value="max"))
    m.minimize(xs[0])
    seen = []
    m.on_improvement(lambda solution: seen.append(solution[xs[0]]))
    result = cp.solve(m, gecode)
    assert (seen, result.status) == ([4, 3, 2, 1], "optimal")
    assert result.followed == {"search", "callback"} and result.statistics["nodes"] > 0


def test_a_solver_by_the_path_of_its_description(gecode, tmp_path):
    path = tmp_path / "my solver.msc"
    kept = ("name", "version", "mznlib", "executable", "stdFlags")
    path.write_text(json.dumps({"id": "mine"} | {key: find_solver(gecode)[key] for key in kept}))
    assert cp.count_solutions(queens(6)[0], "minizinc", solver=str(path)).solutions == 4
    with pytest.raises(cp.NotInstalled, match=r"no solver 'gecod'.*org\.gecode\.gecode"):
        cp.solve(cp.Model(), "minizinc", solver="gecod")


def test_globals_reach_gecode_whole(gecode, tmp_path):
    from cparena.backends.external.backend import OLD_GECODE

    m, xs = queens(6)
    m.add(cp.Circuit(xs), cp.Table(xs[:2], [[1, 3], [2, 5]]), cp.Lex(xs[:3], xs[3:]))
    path = cp.export(m, tmp_path / "m.mzn").path
    subprocess.run(["minizinc", "-c", "--solver", gecode, "-I", OLD_GECODE, path], check=True)
    flat = path.with_suffix(".fzn").read_text()
    for name in ("all_different_int", "gecode_circuit", "gecode_table_int", "array_int_lq"):
        assert f"constraint {name}(" in flat


@pytest.mark.parametrize("ending", [None, signal.SIGINT, signal.SIGKILL])
def test_no_process_is_left_behind(ending, gecode, family):
    process = family.start("-c", ENDLESS.format(None if ending else 1))
    if ending:
        wait_until(lambda: family.is_running("fzn-gecode"))
        process.send_signal(ending)
    assert process.communicate()[0] == ("" if ending else "unknown\n")
    family.assert_gone()


def test_the_automaton_proves_eil7(gecode, data):
    done = invoke(
        "solve",
        "robot",
        data / "tsplib/eil7.vrp",
        "--model",
        "automaton",
        "--backend",
        gecode,
        "--json",
    )
    result = json.loads(done.stdout)
    assert (result["status"], result["objective"]) == ("optimal", 114)


def test_a_variable_that_the_compiler_simplifies_away_still_gets_its_value(gecode):
    m = cp.Model()
    route = m.sequence_var(3, required=range(3))
    m.add(cp.First(route, 1))
    assert sorted(found[route] for found in cp.solutions(m, gecode)) == [[1, 0, 2], [1, 2, 0]]


@pytest.mark.parametrize(("version", "proof"), [("13.0.3", None), ("14.0.0", "confirmed")])
def test_the_proofs_of_gurobi_14_are_confirmed(gecode, tmp_path, version, proof):
    """Gecode stands in, under Gurobi's name."""
    path = tmp_path / "gurobi.msc"
    own = {key: find_solver(gecode)[key] for key in ("name", "mznlib", "executable", "stdFlags")}
    path.write_text(json.dumps(own | {"id": "mock.gurobi", "version": version}))
    m = cp.Model()
    m.maximize(m.int_var(range(4)))
    result = cp.solve(m, "minizinc", solver=str(path))
    assert (result.status, result.objective, result.proof) == ("optimal", 3, proof)


def test_two_flags_that_bound_each_other_are_equal(gecode):
    m = cp.Model()
    p, q = m.bool_array(2)
    m.add(p <= q, q <= p)
    assert cp.count_solutions(m, gecode).solutions == 2


@pytest.mark.parametrize(
    ("script", "cause"),
    [
        ("echo ==========", "complete, but gave no solution"),
        (r"printf '\377\001junk'", "junk', which is no whole solution"),
        ("printf 'v_x = 1'", "no whole solution"),
        ("true", "no solution and no verdict"),
        ("echo =====UNBOUNDED=====", "unbounded"),
        ("echo % I give up; echo =====UNKNOWN=====", None),
    ],
)
def test_a_broken_solver_is_an_error_with_its_cause(gecode, tmp_path, script, cause):
    (program := tmp_path / "solver").write_text(f"#!/bin/sh\n{script}\n")
    program.chmod(0o755)
    own = {"id": "mock", "name": "mock", "version": "1", "executable": str(program)}
    (path := tmp_path / "mock.msc").write_text(json.dumps(own | {"stdFlags": ["-a"]}))
    m = cp.Model()
    m.maximize(m.int_var(range(4), "x"))
    if cause is None:
        assert cp.solve(m, "minizinc", solver=str(path)).status == "unknown"
    else:
        with pytest.raises(cp.SolverError, match=cause):
            cp.solve(m, "minizinc", solver=str(path))


@pytest.mark.parametrize(
    "flags", [["-restart", "luby", "-restart-scale", 1], "--restart geometric"]
)
def test_a_solvers_own_flags_reach_it(gecode, flags):
    m, xs = queens(9)
    m.minimize(cp.total(k * x for k, x in enumerate(xs)))
    plain, restarting = (cp.solve(m, "gecode", **own) for own in ({}, {"flags": flags}))
    assert plain.statistics["restarts"] == 0 < restarting.statistics["restarts"]
    assert plain.objective == restarting.objective and plain.statistics["peak_depth"] > 0


@pytest.mark.parametrize(
    ("flags", "message"),
    [(["-p", "4"], "threads"), (["--restart", "lubi"], "Did you mean 'luby'"), ([[1]], "of words")],
)
def test_flags_that_would_misstate_a_run_are_refused(gecode, flags, message):
    with pytest.raises(cp.OptionError, match=message):
        cp.solve(queens(4)[0], "gecode", flags=flags)
