"""What a user's `.mzn` model gives, however it is written and saved."""

import gzip
import json

import pytest

import cparena as cp
from cparena.backends.formats import Sources, read_document, solver_description
from cparena.backends.formats.minizinc import checking, compiling
from cparena.backends.formats.minizinc.scanning import declared_variables
from cparena.backends.solving.minizinc_program import run_minizinc
from cparena.models import Violation, get_problem, solve_instance
from tests.support import CASES, invoke, slow

FLATZINC = get_problem("flatzinc")
EVERY_KIND = """
enum Colour = {Red, Green}; int: n = 2;
var Colour: c; array[Colour, 0..1] of var 0..1: grid; var set of Colour: s;
array[1..n] of var opt 1..1: o; var opt bool: maybe; var bool: hidden :: no_output;
var int: 'the sum' = sum(grid); var 0..9: shown :: add_to_output; any: endless = infinity;
constraint c = Green /\\ s = {Red} /\\ absent(o[1]) /\\ occurs(o[2]) /\\ absent(maybe) /\\ hidden;
constraint grid[Green, 0] = 1 /\\ shown = 3;
solve minimize 'the sum';
"""


def solved(path, backend="native", **options):
    return solve_instance(FLATZINC, FLATZINC.load(path, **options), "free", backend)


@pytest.mark.parametrize(("name", "optimum"), [("late-fee", 4), ("empty-windows", 0)])
def test_the_optimum_of_a_model_that_a_compiler_gets_wrong(name, optimum, either_minizinc):
    outcome = solved(CASES / f"{name}.mzn")
    assert (outcome.status, outcome.objective, outcome.caveats) == ("optimal", optimum, ())


@pytest.mark.parametrize(("name", "count"), [("equal-flags", 2), ("either", 8), ("globals", 3)])
def test_counting_sees_only_the_declared_variables(name, count, either_minizinc):
    m = cp.read_model(CASES / f"{name}.mzn")
    for backend, options in [("native", {}), ("native", {"learning": False}), ("sat", {})]:
        assert cp.count_solutions(m, backend, **options).solutions == count
    assert len(list(cp.solutions(m))) == count


def test_a_local_variable_tells_no_solutions_apart(gecode, tmp_path):
    (path := tmp_path / "m.mzn").write_text("var 1..2: x; constraint let { var 1..5: y } in x < y;")
    assert cp.count_solutions(cp.read_model(path)).solutions == 2


@pytest.mark.parametrize(
    ("name", "optimum", "count"),
    [("late-fee", 4, 465), ("equal-flags", None, 2), ("either", None, 8)],
)
def test_our_library_is_safe_without_flags(name, optimum, count, either_minizinc, tmp_path):
    (solver := tmp_path / "own.msc").write_text(solver_description("true"))
    words = ["--solver", solver, CASES / f"{name}.mzn", "--fzn", tmp_path / "m.fzn"]
    run_minizinc(["--compile", "--no-output-ozn", *words], tmp_path)
    m = cp.read_model(tmp_path / "m.fzn")
    assert (cp.solve(m).objective, cp.count_solutions(m).solutions) == (optimum, count)


def test_fixed_and_equal_variables_are_shown_and_a_releases_solution_lacks_them(gecode):
    solution = solved(path := CASES / "fixed-outputs.mzn").solution
    assert list(solution) == ["a", "b", "c", "d"]
    assert (solution["a"], solution["b"], solution["b"] + solution["d"]) == (2, solution["c"], 7)
    outputs, document = cp.read_model(path).outputs, FLATZINC.load(path)
    assert outputs["a"] == 2 and outputs["b"] is outputs["c"]
    assert FLATZINC.check(document, {"b": 3, "d": 4}) is None
    for wrong in ({"b": 3}, {"b": 3, "d": 3}, {"a": 1, "b": 3, "d": 4}, {"b": 3, "c": 2, "d": 4}):
        with pytest.raises(Violation):
            FLATZINC.check(document, wrong)


def test_every_kind_of_variable_is_shown_and_goes_back_as_data(either_minizinc, tmp_path):
    (path := tmp_path / "m.mzn").write_text(EVERY_KIND)
    outcome = solved(path)
    assert outcome.caveats == () and outcome.solution == {
        "c": 2, "grid": [[0, 0], [1, 0]], "s": [1], "o": [None, 1], "maybe": None, "hidden": True,
        "the sum": 1, "shown": 3, "_objective": 1,
    }  # fmt: skip


@pytest.mark.slow
def test_records_tuples_and_arrays_of_arrays(newest_minizinc, tmp_path):
    (path := tmp_path / "m.mzn").write_text(
        "type Pair = record(var 1..2: a, tuple(var bool, var set of 1..1): b);"
        "array[1..1] of Pair: p; constraint p[1].a = 2 /\\ p[1].b.1 /\\ card(p[1].b.2) = 1;"
    )
    outcome = solved(path)
    assert (outcome.solution, outcome.caveats) == ({"p": [{"a": 2, "b": [True, [1]]}]}, ())
    path.write_text("array[1..1] of array[1..2] of var 3..3: rows;")
    assert solved(path).solution == {"rows": [[3, 3]]}


def test_a_set_may_come_as_minizinc_prints_it(gecode, tmp_path):
    (path := tmp_path / "m.mzn").write_text("var set of 1..5: s; solve maximize sum(v in s)(v);")
    document = FLATZINC.load(path)
    assert FLATZINC.check(document, {"s": {"set": [1, [3, 5]]}, "_objective": 13}) == 13
    for wrong in ([[3, 6]], [[1, 10**12]], [["a", 2]]):
        with pytest.raises(Violation):
            FLATZINC.check(document, {"s": {"set": wrong}, "_objective": 13})


def test_a_releases_solution_of_a_set_still_passes(gecode, tmp_path):
    """Version 0.2 stored these names."""
    (path := tmp_path / "m.mzn").write_text(
        "var set of 1..3: s; constraint not (1 in s /\\ 3 in s); solve maximize sum(v in s)(v);"
    )
    stored = json.loads((CASES / "set-solution-0.2.json").read_text())
    assert FLATZINC.check(FLATZINC.load(path), stored) == 5
    with pytest.raises(Violation):
        FLATZINC.check(FLATZINC.load(path), dict.fromkeys(stored, True) | {"_objective": 6})


@pytest.fixture
def miscompiling(gecode, monkeypatch):
    """The compiler loses the constraint on `fee`, though not when it gets a solution as data."""
    parse = compiling.Compiled.parse

    def lossy(compiled):
        document = parse(compiled)
        kept = [c for c in document.constraints if "clause" not in c.name]
        document.constraints = type(document.constraints)(
            c for c in kept if "bool_or" not in c.name
        )
        return document

    monkeypatch.setattr(compiling.Compiled, "parse", lossy)


def test_a_solution_of_a_miscompiled_model_is_wrong(miscompiling, tmp_path):
    path, cause = CASES / "late-fee.mzn", r"late-fee\.mzn rejects it.*late-fee\.mzn:5"
    with pytest.raises(cp.WrongAnswer, match=cause):
        solved(path)
    with pytest.raises(cp.WrongAnswer, match=cause):
        cp.solve(cp.read_model(path))
    assert cp.solve(cp.read_model(path, check=False)).objective == 0
    (tmp_path / "s.json").write_text('{"a": 9, "b": 0, "fee": 0}')
    done = invoke("check", "flatzinc", path, tmp_path / "s.json")
    assert done.exit_code == 1 and "rejects it, given as data" in done.stdout


def test_the_objective_is_held_against_the_model_too(gecode):
    document = read_document(CASES / "late-fee.mzn")
    values = {"a": 5, "b": 4, "fee": 0}
    assert checking.objection(document, lambda x: values.get(x.name, 4)) is None
    assert "not 3, but 4" in checking.objection(document, lambda x: values.get(x.name, 3))


def test_a_model_that_asks_for_bounds_is_not_rejected_for_that(gecode, tmp_path):
    (path := tmp_path / "m.mzn").write_text(
        "var 0..5: a; var 0..ub(a): b; constraint a < b; solve minimize (ub(b) + 1) * a + b;"
    )
    assert (solved(path).objective, solved(path).caveats) == (1, ())


def test_the_check_leaves_out_what_the_solver_did_not_get(gecode, tmp_path):
    (path := tmp_path / "m.mzn").write_text(
        "var 0..3: a; var 0..3: b; constraint a + b = 3;"
        "constraint symmetry_breaking_constraint(a <= b);"
    )
    document, solution = FLATZINC.load(path), {"a": 3, "b": 0}
    FLATZINC.final_check(document, solution | {"_left_out": ["symmetry_breaking"]})
    with pytest.raises(Violation, match="given as data"):
        FLATZINC.final_check(document, solution)


SAVED = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
}


@pytest.mark.parametrize(
    ("form", "model", "data"),
    [
        ("bom", "M.MZN", "d.JSON"),
        slow("utf-16", "m.mzn", "D.DZN"),
        ("cr", "m.mzn", "d.dzn"),
        slow("gzip", "m.mzn.gz", "d.dzn.gz"),
    ],
)
def test_files_as_people_save_them(form, model, data, gecode, tmp_path):
    texts = {
        f"my models/{model}": '% größer\ninclude "../rules/all.mzn";\nint: n;\nsolve maximize x;\n',
        "rules/all.mzn": "% the rule\nvar 0..n: x;\nconstraint x != n;\n",
        f"my models/{data}": '{"n": 4}\n' if "JSON" in data else "% the size\nn = 4;\n",
    }
    for name, text in texts.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes(SAVED[form](text))
    assert solved(tmp_path / "my models" / data).solution == {"x": 3}


def test_a_file_of_settings_brings_the_data_that_it_names(gecode, tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "data/d.dzn").write_text("n = 4;")
    (tmp_path / "s.mpc").write_text('{"data": "data/d.dzn"}')
    (tmp_path / "m.mzn").write_text("int: n; var 0..n: x; any: y = 2 * x; solve maximize x;")
    m = cp.read_model(tmp_path / "m.mzn", [tmp_path / "s.mpc"])
    assert cp.solve(m)[m.outputs] == {"x": 4, "y": 8}


def test_a_fault_is_named_in_the_users_file_and_json_flatzinc_is_refused(gecode, tmp_path):
    (tmp_path / "m.mzn").write_text('/* two\nlines */ include "part.mzn";')
    (tmp_path / "part.mzn").write_text("% first\nvar 1..3: x;\nconstraint y > 1;")
    with pytest.raises(cp.FormatError, match=rf"`y'.*{tmp_path}/part\.mzn:3"):
        cp.read_model(tmp_path / "m.mzn")
    (tmp_path / "d.dzn").write_text("\n\nn = ;")
    with pytest.raises(cp.FormatError, match=rf" {tmp_path}/d\.dzn:3"):
        cp.read_model(CASES / "either.mzn", [tmp_path / "d.dzn"])
    for name in ("flat.json", "flat.fzn"):
        (tmp_path / name).write_text('{"variables": {}, "constraints": [], "solve": {}}')
        assert "FlatZinc in JSON" in invoke("solve", "flatzinc", tmp_path / name).stderr


def test_only_the_meaning_of_the_files_identifies_them(tmp_path):
    def essence(model, data="n = 1;"):
        (tmp_path / "m.mzn").write_text(model)
        (tmp_path / "d.dzn").write_text(data)
        return Sources.open(tmp_path / "m.mzn", [tmp_path / "d.dzn"]).essence()

    text = 'int: n;\noutput ["\\(show("50% of"))" ++ "a"];'
    assert essence(f"% note\n\n  {text} /* ; */", "n = 1; % one") == essence(text)
    assert len({essence(text), essence(text.replace('"a"', '"b"')), essence(text, "n = 2;")}) == 3


def test_declarations_are_told_from_all_that_looks_like_one():
    text = """
    int: n = let { var 1..2: local } in 3; var int: f(var int: x) = x; % var int: gone;
    array[1..2] of var 1..3: 'a; b' :: note("var int: no;"); any: z = 1; type T = var bool; T: t;
    constraint let { var int: y } in y = 1; predicate p(var int: q) = true; z2 = [a: 1];
    var int: last
    """
    assert declared_variables([text]) == {"a; b": True, "z": False, "t": True, "last": True}
