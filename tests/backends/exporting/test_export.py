"""Each file is read by a solver that knows nothing of us."""

import json
import re
import subprocess

import highspy
import pulp
import pytest
from pysat.formula import CNF
from pysat.solvers import Solver

import cparena as cp
from cparena.backends.conformance import cases, constraint_classes
from tests.support import invoke, python

KINDS = [kind for kind in constraint_classes() if kind.__module__.startswith("cparena.backends.")]
NAMES = ["end", "e1", "inf", "x[0, 1]", "x 0 1", "var", "größe", "名", '"; solve\n%\\', "X[0, 1]"]
FULL_DISK = """
import resource, sys, cparena as cp
m = cp.Model()
m.int_array(500, range(9))
resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))
cp.export(m, sys.argv[1])
"""


def awkward():
    m = cp.Model()
    xs = [m.int_var([-3, 0, 1, 4], name) for name in NAMES]
    m.add(cp.total(xs) <= 9, cp.AllDifferent(xs[:3]), (xs[0] < xs[1]) | (xs[4] * xs[5] == -12))
    m.maximize(cp.total(k * x for k, x in enumerate(xs)) - 1000)
    return m


def highs(path):
    solver = highspy.Highs()
    solver.silent()
    solver.readModel(str(path))
    solver.run()
    values = dict(zip(solver.getLp().col_names_, solver.getSolution().col_value, strict=True))
    return round(solver.getObjectiveValue()), {name: round(v) for name, v in values.items()}


def minizinc(path):
    command = ["fzn-gecode"] if path.suffix == ".fzn" else ["minizinc", "--solver", "gecode"]
    extra = ["--output-objective"] * (path.suffix == ".mzn")
    text = subprocess.check_output([*command, *extra, path], text=True)
    values = {name: int(v) for name, v in re.findall(r"(\w+) = (-?\d+);", text)}
    return values.get("objective", values.get("_objective")), values


@pytest.mark.parametrize("suffix", [".lp", ".mps", ".fzn", ".mzn"])
def test_names_sense_and_constant_survive(suffix, tmp_path, request):
    if "zn" in suffix:
        request.getfixturevalue("gecode")
    written = cp.export(m := awkward(), tmp_path / f"model{suffix}")
    objective, values = (minizinc if "zn" in suffix else highs)(written.path)
    entries = json.loads(written.map_path.read_text())["variables"]
    assert [entry["name"] for entry in entries] == NAMES
    back = {x: values[entry["as"]] for x, entry in zip(m.variables, entries, strict=True)}
    assert m.violation(back) is None
    assert objective == cp.Assignment(back)[m.objective] == cp.solve(m).objective


def cnf_solutions(written):
    found = []
    with Solver(bootstrap_with=CNF(from_file=written.path).clauses) as solver:
        shown = {abs(literal) for x in written.variables for literal, _ in x["literals"]}
        solver.append_formula([[v, -v] for v in shown])
        while solver.solve():
            true = set(solver.get_model())
            values = (
                x["base"] + sum(weight for literal, weight in x["literals"] if literal in true)
                for x in written.variables
            )
            found.append(tuple(values))
            solver.add_clause([-literal for literal in true if abs(literal) in shown])
    return sorted(found)


@pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.__name__)
def test_cnf_and_flatzinc_have_the_solutions_of_the_model(kind, tmp_path):
    for case in cases(kind, 4, 30):
        assert cnf_solutions(cp.export(case.model, tmp_path / "m.cnf")) == sorted(case.solutions)
        read = cp.read_model(cp.export(case.model, tmp_path / "m.fzn").path)
        outputs = list(read.outputs.values())
        found = [tuple(solution[outputs]) for solution in cp.solutions(read, over=outputs)]
        assert sorted(found) == sorted(case.solutions)


def test_a_loss_is_refused_or_stated(tmp_path):
    m = awkward()
    with pytest.raises(cp.Unsupported, match="objective"):
        cp.export(m, tmp_path / "m.cnf")
    m.add_lazy_cuts(lambda _: [])
    with pytest.raises(cp.Unsupported, match="lazy cuts"):
        cp.export(m, tmp_path / "m.lp")
    assert not list(tmp_path.iterdir())
    assert "lazy cuts" in cp.export(m, tmp_path / "m.lp", lossy=True).path.read_text()


@pytest.mark.parametrize("suffix", [".lp", ".mps", ".fzn"])
def test_the_first_ward_costs_607_in_other_solvers(suffix, data, tmp_path):
    out, ward = tmp_path / f"ward{suffix}", data / "rostering/Instance1.txt"
    assert invoke("export", "rostering", ward, "--model", "linear", "--out", out).exit_code == 0
    if suffix == ".fzn":
        done = python("-m", "experiments.commands.flatzinc_solver", "--backend", "cpsat", out)
        assert "objective = 607;\n----------\n==========" in done.stdout
    else:
        cbc = subprocess.check_output([pulp.PULP_CBC_CMD.pulp_cbc_path, out, "solve"], text=True)
        assert highs(out)[0] == 607 and re.search(r"Objective value:\s+607\.0", cbc)


@pytest.mark.slow
def test_the_oldest_and_the_newest_minizinc_compile_our_exports(either_minizinc, tmp_path):
    """One model holds a case of each constraint, which has a solution."""
    m = cp.Model()
    for kind in KINDS:
        case = next((own for own in cases(kind, 8, 30) if own.solutions), None)
        if case is not None:
            m.variables += case.model.variables
            m.constraints += case.model.constraints
    written = cp.export(m, tmp_path / "m.mzn")
    read = cp.read_model(written.path)
    found = cp.solve(read)
    names = (entry["as"] for entry in written.variables)
    assert m.violation({x: found[read.outputs[next(names)]] for x in m.variables}) is None


def test_an_export_that_fails_leaves_the_earlier_files(tmp_path):
    written = cp.export(cp.Model(), tmp_path / "m.fzn")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    done = python("-c", FULL_DISK, written.path)
    assert "File too large" in done.stderr
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def named_with_decimals():
    m = cp.Model()
    x, y = m.int_array(2, range(9))
    m.add(0.5 * x + 1.25 * y <= 3.75, name="rest days")
    m.add(x - y <= 4, cp.Table([x, y], [(5, 1), (7, 0), (2, 2)]), name='"; solve\n*/ \\ größe\x00')
    m.maximize(0.25 * x + 0.1 * y + 0.125)
    return m


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_rows_carry_their_names_and_costs_their_decimals(suffix, tmp_path):
    solver = highspy.Highs()
    solver.silent()
    solver.readModel(str(cp.export(named_with_decimals(), tmp_path / f"a{suffix}").path))
    solver.run()
    assert solver.getObjectiveValue() == pytest.approx(1.475)
    assert solver.getLp().row_names_[0] == "row0_rest_days"


@pytest.mark.parametrize("suffix", [".mzn", ".fzn"])
def test_minizinc_gets_names_as_comments_and_a_scaled_objective(gecode, suffix, tmp_path):
    done = cp.export(named_with_decimals(), tmp_path / f"a{suffix}")
    assert minizinc(done.path)[0] == 59 and "40 times the model's" in done.notes[0]
    assert ";  % rest days\n" in done.path.read_text()
    assert cp.solve(cp.read_model(done.path)).objective == 59


def test_clauses_are_named_in_the_header_and_a_second_objective_is_a_loss(tmp_path):
    m = named_with_decimals()
    path = cp.export(m, tmp_path / "a.cnf", lossy=True).path
    assert re.search(r"^c clauses 2 to \d+: rest days$", path.read_text(), re.MULTILINE)
    assert Solver(bootstrap_with=CNF(from_file=str(path))).solve()
    m.minimize(m.variables)
    with pytest.raises(cp.Unsupported, match="only the first objective"):
        cp.export(m, tmp_path / "a.lp")
