"""Our library for the compiler, with the oldest and the newest MiniZinc."""

import itertools

import pytest

import cparena as cp
from cparena.backends.conformance.minizinc_formulas import (
    check_called_by_minizinc,
    check_minizinc_formula,
)
from cparena.backends.conformance.minizinc_globals import GLOBALS
from cparena.backends.formats import (
    Variable,
    compile_minizinc,
    fill_model,
    read_document,
    solver_description,
)
from cparena.backends.formats.minizinc import LIBRARY
from cparena.backends.solving.minizinc_program import run_minizinc
from tests.support import CASES

VALUES = range(-1, 5)  # they leave each alphabet and each array


@pytest.mark.slow
@pytest.mark.parametrize("first", range(0, len(GLOBALS), 8))
def test_a_global_keeps_its_meaning_whole_and_reified(first, either_minizinc, tmp_path):
    """Several share a file, since the compiler is slow to start."""

    def call(own, name):
        return own.text([f"{name}[{k + 1}]" for k in range(own.arity)])

    group = list(enumerate(GLOBALS[first : first + 8]))
    (path := tmp_path / "model.mzn").write_text(
        "".join(
            f'include "{own.file}.mzn"; array[1..{own.arity}] of var -1..4: x{k}; var bool: b{k};'
            f"array[1..{own.arity}] of var -1..4: y{k};"
            f"constraint {call(own, f'y{k}')}; constraint b{k} <-> {call(own, f'x{k}')};"
            for k, own in group
        )
    )
    document, m = read_document(path), cp.Model()
    variables = fill_model(m, document)
    ours = [call for call in document.constraints if call.name.startswith("cparena_")]
    for k, own in group:
        leaves = [list(document.declared[f"{name}{k}"].leaves()) for name in "xyb"]
        x, y, b = (
            [variables[v.number] if isinstance(v, Variable) else v for v in vs] for vs in leaves
        )
        assert_meaning(own, m, x, y, b)
    assert len(ours) >= len(group)


def assert_meaning(own, m, x, y, b):
    rows = {xs: int(bool(own.holds(*xs))) for xs in itertools.product(VALUES, repeat=own.arity)}

    def found(*terms):
        over = [term for term in terms if not isinstance(term, int)]
        return {tuple(solution[list(terms)]) for solution in cp.solutions(m, over=over)}

    assert found(*y) == {xs for xs, holds in rows.items() if holds}
    assert found(*x, *b) == {(*xs, holds) for xs, holds in rows.items()}


def test_each_global_has_a_reified_form_and_a_case():
    names = {path.stem.removeprefix("fzn_") for path in LIBRARY.glob("fzn_*")}
    whole = {name for name in names if not name.endswith("_reif")}
    assert names - whole == {f"{name}_reif" for name in whole}
    kinds = ("_int", "_bool", "_set", "_low_up")
    plain = {next((n.removesuffix(k) for k in kinds if n.endswith(k)), n) for n in whole}
    assert plain == {own.file for own in GLOBALS}


@pytest.mark.slow
@pytest.mark.parametrize("library", ["library", "flagged_library"])
def test_parameters_have_the_standards_names(library, newest_minizinc, tmp_path):
    (solver := tmp_path / "own.msc").write_text(
        solver_description("true", LIBRARY.with_name(library))
    )
    flags = ["--solver", solver, "-I", LIBRARY, "--warn-non-authoritative-names", "-e"]
    done = run_minizinc([*flags, CASES / "globals.mzn"], tmp_path)
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.slow
@pytest.mark.parametrize("seed", [0, 2, 44, 114])  # the last negate optional comparisons
def test_a_random_formula_agrees_with_enumeration(seed, either_minizinc):
    assert check_minizinc_formula(seed).text


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2, 12))
def test_a_random_formula_is_right_where_minizinc_calls_us(seed, gecode):
    assert check_called_by_minizinc(seed).text


def test_set_variables_and_json_data(gecode, tmp_path):
    (tmp_path / "m.mzn").write_text("int: n; var set of 1..n: s; solve maximize card(s);")
    (tmp_path / "-d.json").write_text('{"n": 4}')
    assert cp.solve(cp.read_model(tmp_path / "m.mzn", [tmp_path / "-d.json"])).objective == 4


@pytest.mark.slow
def test_a_model_compiles_to_the_same_text_each_time(newest_minizinc, tmp_path):
    (tmp_path / "m.mzn").write_text(
        "array[1..12] of var 0..99: x;"
        "constraint forall(i, j in 1..12 where i < j)(x[i] + i <= x[j] \\/ x[j] + j <= x[i]);"
    )
    assert len({compile_minizinc(tmp_path / "m.mzn") for _ in range(2)}) == 1


def test_a_total_function_that_counts_as_a_number_is_fully_reified(either_minizinc, tmp_path):
    (tmp_path / "m.mzn").write_text(
        "function var bool: f(var int: a) :: promise_total = a = 1 \\/ a > 2;"
        "var 0..3: y; var 0..1: g; constraint g = bool2int(f(y));"
    )
    assert cp.count_solutions(cp.read_model(tmp_path / "m.mzn")).solutions == 4


def test_without_minizinc_the_error_says_what_to_install(tmp_path, monkeypatch):
    monkeypatch.setenv("CPARENA_MINIZINC", "absent")
    (tmp_path / "m.mzn").write_text("var 1..3: x;")
    with pytest.raises(cp.NotInstalled, match="apt install minizinc"):
        cp.read_model(tmp_path / "m.mzn")
    with pytest.raises(cp.NotInstalled, match="apt install minizinc"):
        cp.solve(cp.Model(), "gecode")
    assert "gecode" not in cp.installed_backends()
