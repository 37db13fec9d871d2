"""Symmetry breaking and redundant constraints, from Python and from MiniZinc."""

import json

import pytest

import cparena as cp
from cparena.models import Violation, get_problem, solve_instance
from tests.support import invoke, slow

MIP = ("cbc", "highs", "scip", "gurobi")


def marked_model():
    """Each mark is false here, and changes the optimum, so that one sees what was posted."""
    m = cp.Model()
    x, y = m.int_var(range(5)), m.int_var(range(5))
    m.add(cp.symmetry_breaking(cp.Lex([x], [y])), cp.redundant([x <= 3, cp.AllDifferent([x, y])]))
    m.maximize(2 * x - y)
    return m


def test_only_mip_leaves_symmetry_breaking_out_unless_told(backend):
    for options, marks, objective in [
        ({"symmetry_breaking": True}, {"symmetry_breaking", "redundant"}, 2),
        ({"symmetry_breaking": False}, {"redundant"}, 6),
        ({"symmetry_breaking": False, "redundant": False}, set(), 8),
    ]:
        result = cp.solve(m := marked_model(), backend, **options)
        assert (result.objective, result.followed - {"learning"}) == (objective, marks)
        assert m.violation(result.solution) is None
        assert (m.violation(result.solution.values) is None) == (objective == 2)
    assert cp.solve(marked_model(), backend).objective == (6 if backend in MIP else 2)


@pytest.mark.parametrize("name", ["native", "highs"])
def test_counting_and_conflicts_keep_every_mark(name):
    m = marked_model()
    assert cp.count_solutions(m, name, symmetry_breaking=False).solutions == 10
    assert len(list(cp.solutions(m, name))) == 10
    m.add(impossible := m.variables[0] > m.variables[1])
    assert cp.conflict(m, name) == [m.constraints[0], impossible]


def test_a_second_solver_gets_what_the_first_got():
    for first, second, objective in (("cbc", "native", 6), ("native", "cbc", 2)):
        result = cp.solve(marked_model(), first, verify=second)
        assert (result.objective, result.verification) == (objective, "confirmed")


def test_inside_logic_a_mark_is_a_plain_condition():
    m = cp.Model()
    x = m.int_var(range(5))
    m.add(~cp.symmetry_breaking(x >= 2))
    m.maximize(x)
    assert cp.solve(m, "highs").objective == 1


def test_the_option_takes_true_or_false():
    with pytest.raises(cp.OptionError, match="true or false"):
        cp.check_backend_options("cbc", {"symmetry_breaking": "no"})


def test_the_export_command_can_leave_symmetry_breaking_out(tmp_path):
    (design := tmp_path / "design.json").write_text('{"v": 7, "b": 7, "r": 3, "k": 3, "lambda": 1}')
    kept, without = tmp_path / "kept.lp", tmp_path / "without.lp"
    invoke("export", "bibd", design, "--out", kept)
    invoke("export", "bibd", design, "--out", without, "--no-symmetry-breaking")
    assert without.read_text().count("<=") < kept.read_text().count("<=")
    assert "symmetry breaking is left out" in without.read_text()


def test_a_file_keeps_symmetry_breaking_or_says_so(tmp_path):
    kept = cp.export(marked_model(), tmp_path / "a.lp")
    without = cp.export(marked_model(), tmp_path / "b.lp", symmetry_breaking=False)
    assert (kept.notes, without.notes) == ([], ["the model's symmetry breaking is left out"])
    assert kept.path.read_text().count("row") > without.path.read_text().count("row")


def written(tmp_path, constraints):
    (tmp_path / "rules.mzn").write_text(constraints)
    (path := tmp_path / "model.mzn").write_text(
        'include "globals.mzn"; include "rules.mzn"; array[1..3] of var 1..4: x;\n'
        "solve maximize 9 * x[1] - 3 * x[2] + x[3];"
    )
    return path


@pytest.mark.parametrize(
    ("rest", "mark"),
    [
        ("alldifferent(x)", "x[1] < x[2]"),
        slow("alldifferent(x)", "lex_lesseq(x, reverse(x)) /\\ x[2] >= 2"),
        slow("alldifferent(x)", "x[1] <= 2"),  # the compiler makes a domain of it
        slow("x[1] < x[3]", "x[1] < x[3] /\\ x[1] < x[2]"),  # both need one constraint
        slow("abs(x[1] - x[2]) <= x[3] - 2", "abs(x[1] - x[2]) <= 1"),  # and here one definition
        slow("x[1] < x[2] -> x[3] = 1", "x[1] < x[2]"),
        slow("redundant_constraint(sum(x) >= 6) /\\ alldifferent(x)", "increasing(x)"),
    ],
)
def test_minizinc_marks_are_ours(rest, mark, tmp_path, gecode):
    plain = cp.read_model(written(tmp_path, f"constraint {rest};"))
    both = cp.read_model(written(tmp_path, f"constraint {mark}; constraint {rest};"))
    text = f"constraint symmetry_breaking_constraint({mark}); constraint {rest};"
    m = cp.read_model(written(tmp_path, text))
    without, posted = cp.solve(m, "highs"), cp.solve(m, "native")
    assert without.objective == cp.solve(plain).objective != posted.objective
    assert posted.objective == cp.solve(both).objective
    assert "symmetry_breaking" in posted.followed - without.followed
    assert ("redundant" in without.followed) == ("redundant" in rest)
    assert cp.count_solutions(m).solutions == cp.count_solutions(both).solutions


def test_a_mark_that_the_compiler_folds_into_the_rest_stays_posted(tmp_path, gecode):
    mark = "x[1] = 1"
    rest = "constraint x[1] < x[2] -> x[3] = 1; constraint x[1] != x[3];"
    both = cp.read_model(written(tmp_path, f"constraint {mark}; {rest}"))
    m = cp.read_model(written(tmp_path, f"constraint symmetry_breaking_constraint({mark}); {rest}"))
    result = cp.solve(m, "highs")
    assert result.objective == cp.solve(both).objective
    assert "symmetry_breaking" in result.followed


def test_a_stored_solution_says_what_its_check_must_leave_out(tmp_path, gecode):
    path = written(tmp_path, "constraint symmetry_breaking_constraint(x[1] < x[2]);")
    problem = get_problem("flatzinc")
    instance = problem.load(path)
    stored = json.loads(json.dumps(solve_instance(problem, instance, "free", "cbc").solution))
    assert (stored["x"], stored["_left_out"]) == ([4, 1, 4], ["symmetry_breaking"])
    (file := tmp_path / "solution.json").write_text(json.dumps(stored))
    assert "valid, objective 37" in invoke("check", "flatzinc", path, file).output
    for marks, message in (([], "is false"), ("symmetry_breaking", "must be a list")):
        with pytest.raises(Violation, match=message):
            problem.check(instance, stored | {"_left_out": marks})
    assert "_left_out" not in solve_instance(problem, instance, "free", "native").solution
