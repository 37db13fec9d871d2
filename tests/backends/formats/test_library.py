"""Each global of our solver library has the solutions that MiniZinc's own decomposition has."""

import subprocess

import pytest

import cparena as cp
from backends.formats import FormatError, compile_minizinc

XS = "array[{}] of var {}: x;".format
TWO = "array[1..{0}] of var {1}: x; array[1..{0}] of var {2}: y;".format
CALLS = [
    (XS("1..3", "-1..2"), "all_different(x)"),
    (XS("1..3", "0..2"), "alldifferent_except_0(x)"),
    (XS("0..3", "0..4"), "circuit(x)"),
    (XS("1..1", "0..2"), "circuit(x)"),
    (XS("-1..2", "-1..2"), "subcircuit(x)"),
    ("array[0..2] of var 1..4: x; array[2..4] of var 0..2: y;", "inverse(x, y)"),
    (TWO(3, "0..2", "0..2"), "cumulative(x, y, [1, 2, 1], 2)"),
    (TWO(3, "0..2", "0..2"), "disjunctive(x, y)"),
    (TWO(3, "0..2", "0..2"), "disjunctive_strict(x, y)"),
    (TWO(2, "0..2", "0..2"), "diffn(x, [0, 1], y, [2, 1])"),
    (TWO(2, "0..2", "0..2"), "diffn_nonstrict(x, [0, 1], y, [2, 1])"),
    (XS("1..3", "0..2"), "bin_packing(3, x, [1, 2, 2])"),
    (XS("1..3", "1..2"), "bin_packing_capa([2, 3], x, [1, 2, 2])"),
    ("array[1..2] of var 0..2: x; array[0..1] of var 0..3: y;", "bin_packing_load(y, x, [1, 2])"),
    (TWO(2, "0..2", "0..2"), "global_cardinality(x, [2, 0], y)"),
    (XS("1..3", "0..2"), "global_cardinality_low_up(x, [2, 0], [0, 1], [1, 2])"),
    (TWO(2, "0..2", "0..2"), "lex_less(x, y)"),
    (TWO(2, "bool", "bool"), "lex_lesseq(x, y)"),
    (XS("1..4", "0..2"), "nvalue(x[1], x[2..4])"),
    (XS("1..4", "0..2"), "among(x[1], x[2..4], {0, 2})"),
    (XS("1..4", "0..2"), "regular(x, 2, 2, [|1, 2|1, 0|], 1, {2})"),
    (XS("1..4", "0..2"), "regular(x, 2, 0..1, array2d(1..2, 0..1, [1, 2, 1, 0]), 1, {2})"),
    (XS("1..4", "0..3"), "seq_precede_chain(x)"),
    (XS("1..4", "0..3"), "value_precede(3, 1, x)"),
    (XS("1..4", "0..3"), "value_precede_chain([3, 0, 1], x)"),
    (XS("1..5", "0..1"), "sliding_sum(1, 2, 3, x)"),
    (XS("1..2", "0..3"), "table(x, [|1, 2|3, 3|4, 0|])"),
    (XS("1..2", "bool"), "table(x, [|true, false|false, false|])"),
]


@pytest.mark.slow
@pytest.mark.parametrize(("variables", "call"), CALLS, ids=[call[:25] for _, call in CALLS])
def test_a_global_stays_whole_and_keeps_its_meaning(variables, call, gecode, tmp_path):
    path = tmp_path / "model.mzn"
    path.write_text(f'include "globals.mzn"; {variables} constraint {call};')
    command = ["minizinc", "--solver", "gecode", "-G", "std", "-a", path]
    theirs = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    m = cp.read_model(path)
    over = [x for array in m.outputs.values() for x in array.flat if not isinstance(x, int)]
    assert len(list(cp.solutions(m, over=over))) == theirs.count("-" * 10)
    assert "cparena_" in compile_minizinc(path) or "1..1" in variables


def test_set_variables_and_json_data(gecode, tmp_path):
    (tmp_path / "m.mzn").write_text("int: n; var set of 1..n: s; solve maximize card(s);")
    (tmp_path / "-d.json").write_text('{"n": 4}')
    assert cp.solve(cp.read_model(tmp_path / "m.mzn", [tmp_path / "-d.json"])).objective == 4


def test_a_model_compiles_to_the_same_text_each_time(gecode, tmp_path):
    (tmp_path / "m.mzn").write_text(
        "array[1..12] of var 0..99: x;"
        "constraint forall(i, j in 1..12 where i < j)(x[i] + i <= x[j] \\/ x[j] + j <= x[i]);"
    )
    [text] = {compile_minizinc(tmp_path / "m.mzn") for _ in range(4)}
    half_reified = [line for line in text.splitlines() if line.startswith("constraint int_lin")]
    assert "_imp(" in half_reified[0] and half_reified == sorted(half_reified)


def test_without_minizinc_the_error_says_what_to_install(tmp_path, monkeypatch):
    monkeypatch.setenv("CPARENA_MINIZINC", "absent")
    (tmp_path / "m.mzn").write_text("var 1..3: x;")
    with pytest.raises(cp.NotInstalled, match="apt install minizinc"):
        cp.read_model(tmp_path / "m.mzn")
    with pytest.raises(cp.NotInstalled, match="apt install minizinc"):
        cp.solve(cp.Model(), "gecode")
    assert "gecode" not in cp.installed_backends()


def test_a_comment_does_not_swallow_a_model_whose_lines_end_in_cr(tmp_path, gecode):
    lines = [b"var 1..4: x;", b"% the only rule", b"", b"constraint x > 3;", b""]
    (model := tmp_path / "model.mzn").write_bytes(b"\r\n".join(lines))
    assert cp.count_solutions(cp.read_model(model)).solutions == 1
    model.write_bytes(b"\r".join(lines))
    with pytest.raises(FormatError, match="Save it with LF or CRLF"):
        compile_minizinc(model)
