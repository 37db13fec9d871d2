"""The conformance driver must catch what it is there to catch."""

import re

import pytest

from cparena.backends.conformance import (
    Case,
    ConformanceError,
    cases,
    check_consistency,
    check_semantics,
)
from cparena.backends.constraints import AllDifferent, Constraint, Table
from cparena.backends.native import custom


def plant(monkeypatch, prune):
    class Planted(custom.PythonPropagator):
        def propagate(self, domains):
            xs = self.constraint.xs
            for x in xs:
                for y in xs:
                    if y is not x and domains.size(x) == 1:
                        prune(domains, y, domains.low(x))

    monkeypatch.setitem(custom.REGISTERED, AllDifferent, Planted)


def test_a_propagator_that_prunes_too_much(monkeypatch):
    plant(monkeypatch, lambda domains, y, taken: domains.at_least(y, taken + 1))
    with pytest.raises(ConformanceError, match="pruned too much"):
        for case in cases(AllDifferent, 100):
            check_consistency(case)


def test_a_propagator_that_prunes_too_little(monkeypatch):
    """Removing only the values of fixed variables is sound, but not domain consistent."""
    plant(monkeypatch, lambda domains, y, taken: domains.remove(y, taken))
    with pytest.raises(ConformanceError, match="pruned too little"):
        for case in cases(AllDifferent, 100):
            check_consistency(case)


def test_a_lowering_that_loses_a_solution_is_reported_with_its_seed(monkeypatch):
    honest = Table.decompose

    def without_last_row(table, lowering):
        return honest(Table(table.xs, table.rows[:-1] or table.rows), lowering)

    monkeypatch.setattr(Table, "decompose", without_last_row)
    with pytest.raises(ConformanceError, match="lost the solution") as caught:
        for case in cases(Table, 20):
            check_semantics(case, "sat")
    seed = int(re.search(r"seed (\d+) of Table", str(caught.value))[1])
    assert repr(Case(Table, seed).constraint) in str(caught.value)


def test_a_constraint_without_a_generator_fails():
    class Untested(Constraint):
        def holds(self, value):
            return True

    with pytest.raises(NotImplementedError, match="Untested has no `sample`"):
        next(cases(Untested, 1))
