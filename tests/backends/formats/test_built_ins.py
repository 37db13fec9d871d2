"""The translation against the checker's meanings, and those against Gecode."""

import re
import subprocess

import pytest

from cparena.backends import Model, solutions
from cparena.backends.formats import FormatError, fill_model, parse_flatzinc
from cparena.backends.formats.flatzinc.signatures import SIGNATURES
from tests.backends.formats.cases import random_file, true_solutions


def our_solutions(text, backend="native"):
    terms = fill_model(m := Model(), parse_flatzinc(text))
    return sorted(tuple(found[x] for x in terms) for found in solutions(m, backend))


@pytest.mark.parametrize("name", SIGNATURES)
def test_the_translation_has_the_solutions_of_the_meaning(name):
    feasible = 0
    for seed in range(80 if name.startswith("cparena") else 25):
        try:
            expected = sorted(true_solutions(text := random_file(name, seed)))
        except FormatError:  # the arguments of a global do not fit each other
            assert name.startswith("cparena")
            continue
        assert our_solutions(text) == expected, text
        feasible += bool(expected)
    assert feasible


def in_minizinc(text):
    """MiniZinc rewrites the built-ins that Gecode lacks. It has few of the half-reified ones."""
    text = re.sub(r"(\w+)_imp\((.*),(\w+)\);", r"\3 -> \1(\2);", text)
    text = re.sub(r"(\w+)_reif\((.*),(\w+)\);", r"\3 <-> \1(\2);", text)
    return text.replace(" :: output_var", "")


def gecode_count(text, folder):
    """None if neither Gecode nor MiniZinc knows the built-in."""
    text = re.sub(r"(bool_and|bool_or)_reif", r"\1", text)
    text = re.sub(r" (bool_and|bool_or)(\(\w+,\w+)\)", r" \1\2,true)", text)
    (folder / "case.fzn").write_text(text)
    (folder / "case.mzn").write_text(in_minizinc(text))
    commands = (
        ["fzn-gecode", "-a", "case.fzn"],
        ["minizinc", "--solver", "gecode", "--no-half-reifications", "-a", "case.mzn"],
    )
    for command in commands["bool_clause_imp" in text :]:  # Gecode 6.2 reifies that one fully
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
        if "=====" in done.stdout and "ERROR" not in done.stdout:
            return done.stdout.count("-" * 10)
    return None


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in SIGNATURES if "cparena" not in name])
def test_the_count_of_solutions_is_that_of_gecode(name, gecode, tmp_path):
    compared = 0
    for seed in range(12):
        text = random_file(name, seed)
        if name == "int_pow":  # the specification defines negative exponents, but Gecode does not
            text = re.sub(r"int_pow\((.*),(.*),(.*)\)", r"int_le(0,\2);\nconstraint \g<0>", text)
        if (theirs := gecode_count(text, tmp_path)) is not None:
            assert len(our_solutions(text)) == theirs, text
            compared += 1
    assert compared
