"""Propagators in Python that explain all, some or none of what they do, against enumeration."""

import itertools
from contextlib import suppress
from random import Random

import pytest

import cparena as cp
from cparena.backends.native import COMPILED


class Below(cp.Constraint):
    def __init__(self, x, y, margin=1):
        self.scope, self.margin = (x, y), margin

    def holds(self, value):
        return value[self.scope[0]] < value[self.scope[1]]


class BelowPropagator(cp.PythonPropagator, constraint=Below):
    def propagate(self, domains):
        x, y = self.constraint.scope
        domains.because(x >= domains.low(x) + 1 - self.constraint.margin)
        domains.at_least(y, domains.low(x) + 1)


def test_a_python_propagator_may_give_its_reasons():
    def count(margin):
        m = cp.Model()
        xs = list(m.int_array(3, range(5)))
        m.add(Below(x, y, margin) for x, y in itertools.pairwise(xs))
        return cp.count_solutions(m, check_reasons=True).solutions

    assert count(1) == 10
    with pytest.raises(cp.WrongAnswer, match="reason"):
        count(2)


class NeighboursDiffer(cp.Constraint):
    def __init__(self, xs, unexplained, caught=()):
        self.scope, self.unexplained, self.caught = tuple(xs), unexplained, caught

    def holds(self, value):
        a, b, c = (value[x] for x in self.scope)
        return a != b != c


class ExplainsTheFirstPair(cp.PythonPropagator, constraint=NeighboursDiffer):
    def propagate(self, domains):
        a, b, c = self.constraint.scope
        if domains.size(a) == 1:
            domains.because(a == domains.low(a))
            with suppress(*self.constraint.caught):
                domains.remove(b, domains.low(a))
        if domains.size(b) > 1:
            return
        value, left = domains.low(b), domains[c]
        match self.constraint.unexplained:
            case "remove":
                domains.remove(c, value)
            case "at_least" if left[0] == value:
                domains.at_least(c, value + 1)
            case "at_most" if left[-1] == value:
                domains.at_most(c, value - 1)
            case "fix" if len(left) == 2 and value in left:
                domains.fix(c, sum(left) - value)
            case "holds after an unused reason":
                domains.because(b == value)
            case "raise" if left == [value]:
                raise cp.Inconsistent


@pytest.mark.parametrize(
    "unexplained",
    ["holds", "holds after an unused reason", "raise", "remove", "fix", "at_least", "at_most"],
)
@pytest.mark.parametrize("caught", [(), (cp.Inconsistent,)], ids=["failing", "going on"])
def test_a_reason_does_not_pass_to_a_later_step(unexplained, caught):
    for seed in range(60 if COMPILED else 15):
        rng, m = Random(seed), cp.Model()
        domains = [rng.sample(range(3), rng.choice([1, 2, 2, 3, 3])) for _ in range(6)]
        xs = [m.int_var(values) for values in domains]
        triples = [rng.sample(range(6), 3) for _ in range(4)]
        m.add(NeighboursDiffer([xs[i] for i in triple], unexplained, caught) for triple in triples)
        weights = [rng.randint(-3, 3) for _ in xs]
        costs = [
            sum(w * v for w, v in zip(weights, row, strict=True))
            for row in itertools.product(*domains)
            if all(row[a] != row[b] != row[c] for a, b, c in triples)
        ]
        assert cp.count_solutions(m, check_reasons=True).solutions == len(costs), seed
        m.minimize(cp.total(w * x for w, x in zip(weights, xs, strict=True)))
        result = cp.solve(m, "native")
        expected = ("optimal", min(costs)) if costs else ("infeasible", None)
        assert (result.status, result.objective) == expected, seed


def test_a_failure_of_holds_proves_no_false_infeasibility():
    m = cp.Model()
    xs = [m.int_var([0]), m.int_var([0, 1]), m.int_var([1, 2])]
    m.add(NeighboursDiffer(xs, "holds"))
    m.minimize(xs[2])
    result = cp.solve(m, "native")
    assert (result.status, result[xs]) == ("optimal", [0, 1, 2])
