import gzip
from contextlib import suppress
from random import Random

import pytest

import cparena as cp
from cparena.backends.formats import fill_model, parse_flatzinc

FILE = """% a comment; with a semicolon
predicate unused(array [int] of var int: x);
array [1..2] of int: w = [2, -0x1];
set of int: odd = {1, 3, 5};
var 0..5: x :: output_var;
var {1, 2, 4}: y :: mzn_path("a; \\"b\\"");
var bool: b :: output_var = true;
array [1..4] of var int: grid :: output_array([1..2, 0..1]) = [x, y, 7, x];
constraint int_lin_le(w, [x, y], 3) :: domain;
constraint set_in_reif(x, odd, b);
solve :: seq_search([int_search(grid, first_fail, indomain_max, complete)]) maximize x;
"""


def model_of(text):
    fill_model(m := cp.Model(), parse_flatzinc(text))
    return m


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.fzn", FILE.encode()),
        ("a.fzn", FILE.replace("\n", "\r\n").encode("utf-8-sig")),
        ("a.fzn", FILE.encode("utf-16")),
        ("a.fzn.gz", gzip.compress(FILE.encode())),
    ],
    ids=["plain", "windows", "wide", "packed"],
)
def test_a_file_with_each_kind_of_item(name, content, tmp_path):
    (tmp_path / name).write_bytes(content)
    result = cp.solve(m := cp.read_model(tmp_path / name))
    assert (result.status, result[m.outputs["grid"]].tolist()) == ("optimal", [[3, 4], [7, 3]])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[x, y], 3", "[x, z], 3", "line 9: z has not been declared"),
        ("[x, y], 3", "[x], 3", "line 9: the arrays of int_lin_le differ in length"),
        ("odd, b)", "odd, x)", "line 10: argument 3 of set_in_reif must be a Boolean"),
        ("set_in_reif", "fancy", "line 10: the constraint fancy is no built-in"),
        ("var 0..5: x", "var 0..5: w", "line 5: w is declared twice"),
        ("0..5", "0..99999999999999999999", "line 5: the number .* is past the limit"),
        ("maximize x;", "maximize x", "line 11: expected ';'"),
        ("= [2, -0x1]", "= " + "[" * 100_000, "line 3: it is nested more deeply"),
        ("var 0..5: x :: output_var", "array [1..99999999999] of var bool: x", "line 5: .* limit"),
    ],
    ids=range(9),
)
def test_a_broken_file_gets_its_line_and_cause(old, new, message):
    with pytest.raises(cp.FormatError, match=message):
        parse_flatzinc(FILE.replace(old, new))


def test_floats_are_declined():
    with pytest.raises(cp.Unsupported, match="line 1: f is a float"):
        model_of("var 0.0..1.5: f;\nsolve satisfy;")


def test_a_mutated_file_is_solved_or_refused_clearly():
    rng, solved = Random(0), 0
    pieces = [*FILE.split(), *'[]{}(),;:=.-"%\0é', "..", "::", "1e9", "-3", "0", "array", "x[1]"]
    for _ in range(4000):
        at = rng.randrange(len(FILE))
        text = FILE[:at] + rng.choice(["", rng.choice(pieces)]) + FILE[at + rng.choice([0, 1, 4]) :]
        with suppress(cp.FormatError, cp.Unsupported):
            solved += cp.solve(model_of(text)).status in ("optimal", "feasible", "infeasible")
    assert solved > 300


@pytest.mark.parametrize(
    ("rest", "status", "objective"),
    [
        ("constraint int_times(k, k, x); solve maximize x;", "optimal", 25),
        ("constraint int_le(k, x); solve minimize x;", "optimal", -5),
        ("constraint int_le(k, x); solve maximize x;", "feasible", 10**6),
        ("constraint int_times(x, k, 7000000021); solve satisfy;", "feasible", None),
        ("var int: y; constraint int_lin_eq([1, -10000000], [x, y], 0);"
         "constraint int_ne(y, 0); solve satisfy;", "unknown", None),
    ],
)  # fmt: skip
def test_no_proof_rests_on_an_invented_bound(rest, status, objective):
    result = cp.solve(model_of(f"var int: x; var -5..3: k; {rest}"))
    assert (result.status, result.objective) == (status, objective)


def test_the_entries_of_an_output_array_print_under_its_name(tmp_path):
    (tmp_path / "m.fzn").write_text(
        "var 1..1: X_INTRODUCED_0_; var 2..2: own;\n"
        "array [1..2] of var int: c :: output_array([1..2]) = [X_INTRODUCED_0_, own];\n"
        "solve satisfy;"
    )
    assert repr(cp.read_model(tmp_path / "m.fzn").outputs["c"]) == "[c[1], own]"
