"""Each rival gets its own defaults, a whole hint, and credit only for what it followed."""

import pytest

import cparena
from cparena.backends import Luby, Model, Phase, load_backend, solutions, solve
from cparena.backends.conformance import cases, check_semantics
from cparena.backends.constraints import NoOverlap, Table
from cparena.backends.solving.session import Session
from tests.backends.conformance.test_semantics import KINDS

pytest.importorskip("cparena.backends.choco.library")


def test_cpsat_sets_no_parameter_of_its_search():
    assert Session(Model(), "cpsat", None, 0, {}).backend.parameters == {}
    assert load_backend("choco").defaults["all_different"] == "DEFAULT"


def test_a_start_becomes_a_hint_for_every_variable():
    m = Model()
    x, y = m.int_var(range(9)), m.int_var(range(9))
    m.add((x * y > 10) | (abs(x - y) > 5), NoOverlap([m.interval_var(x, y), m.interval_var(y, 1)]))
    session = Session(m, "cpsat", None, 0, {})
    session.task.start = {x: 5, y: 3}
    session.load()
    next(session.backend.search())
    proto = session.backend.model.proto
    assert len(proto.solution_hint.vars) == len(proto.variables) > 4
    assert list(proto.solution_hint.values)[:2] == [5, 3]


@pytest.mark.parametrize(
    ("solver", "extra", "is_followed"),
    [
        ("cpsat", {}, True),
        ("cpsat", {"restarts": Luby()}, False),
        ("cpsat", {"last_conflict": True}, False),
        ("choco", {"restarts": Luby()}, True),
        ("choco", {"last_conflict": True}, False),
    ],
)
def test_followed_names_only_a_search_that_was_followed_whole(solver, extra, is_followed):
    m = Model()
    m.search(Phase([m.int_var(range(5))], value="max"), **extra)
    assert ("search" in solve(m, solver, follow_search=True).followed) == is_followed


@pytest.mark.parametrize("select", ["input-order", "first-fail", "anti-first-fail", "largest"])
def test_choco_walks_several_phases_in_the_order_of_the_native_engine(select):
    m = Model()
    xs = [m.int_var(values) for values in ([0, 1, 5], [1, 2], [0, 3, 4, 7], [2, 6], [0, 1])]
    m.search(Phase(xs[2:4], select, "max"), Phase(xs[:2], select, "min"))
    walks = [[own[xs] for own in solutions(m, solver)] for solver in ("choco", "native")]
    assert walks[0] == walks[1] and "search" in solve(m, "choco").followed


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.__name__)
def test_choco_with_clause_learning(kind):
    for case in cases(kind, 2, 4):
        check_semantics(case, "choco", learning=True)


def test_choco_with_tables_as_decision_diagrams():
    for case in cases(Table, 15, 8):
        check_semantics(case, "choco", table="MDD")


@pytest.mark.slow
def test_choco_collects_its_garbage_in_a_run_of_the_harness(tmp_path):
    config = 'problem = "robot"\nmodels = "flow"\nbackends = "choco"\ntime_limit = 3\n'
    (tmp_path / "grid.toml").write_text(config + "generate = { waste = 8, collectors = 5 }")
    assert list(cparena.run(tmp_path / "grid.toml", out=tmp_path).runs["status"]) == ["feasible"]
