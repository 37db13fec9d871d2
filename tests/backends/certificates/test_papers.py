"""The papers' own models and constraints are certified whole."""

import itertools
from random import Random

import pytest

import cparena as cp
from tests.backends.certificates.support import certified, lines_of


def built(name, instance, model):
    problem = cp.get_problem(name)
    problem.formulation(model)(m := cp.Model(), instance)
    return m


def generated(name, seed, **options):
    problem = cp.get_problem(name)
    return problem.read(cp.Source("generated", problem.generate_text(seed, options)))


def kinds_in(path):
    with path.open() as file:
        return {line.split('"')[1] for line in file if line.startswith("[")}


@pytest.mark.slow
@pytest.mark.parametrize("model", ["flow", "automaton"])
def test_the_robot_with_six_waste(model, path):
    floor = generated("robot", 0, waste=6, collectors=2)
    _, claim = certified(built("robot", floor, model), path, time_limit=600)
    best = cp.solve(built("robot", floor, "flow"), "cpsat").objective
    assert (claim.status, claim.objective) == ("optimal", best)
    assert ("regular" in kinds_in(path)) == (model == "automaton")
    assert model == "flow" or not claim.premises


@pytest.mark.parametrize("model", ["slide", "slidec"])
def test_an_infeasible_roster_with_slide(model, path):
    wards = (generated("nurses", seed, nurses=4, days=10, load=0.65) for seed in itertools.count())
    for ward in wards:
        result, claim = certified(m := built("nurses", ward, model), path, symmetry_breaking=False)
        if claim.status == "infeasible" and result.statistics.get("conflicts", 0) > 10:
            break
    assert not claim.premises and cp.solve(m, "cpsat").status == "infeasible"
    assert kinds_in(path) & {"slide", "table", "diagram"} == {"slide"}


DFA = cp.Dfa(0, [0], [(0, 0, 1), (1, 1, 2), (1, 0, 1), (2, 2, 0), (2, 3, 2)])
COUNTS = {0: (2, 3), 1: (2, 2), 2: (0, 1), 3: (1, 1)}
MEASURES = {
    "all-different var": lambda xs, z: cp.SoftAllDifferent(xs, z, "var"),
    "all-different dec": lambda xs, z: cp.SoftAllDifferent(xs, z, "dec"),
    "cardinality var": lambda xs, z: cp.SoftCardinality(xs, COUNTS, z, "var"),
    "cardinality val": lambda xs, z: cp.SoftCardinality(xs, COUNTS, z, "val"),
    "regular var": lambda xs, z: cp.SoftRegular(xs, DFA, z, "var"),
    "regular edit": lambda xs, z: cp.SoftRegular(xs, DFA, z, "edit"),
    "same": lambda xs, z: cp.SoftSame(xs[:3], xs[3:], z),
}


@pytest.mark.parametrize("measure", MEASURES)
def test_each_soft_measure(measure, path):
    rng, m = Random(measure), cp.Model()
    xs, z = list(m.int_array(6, range(4))), m.int_var(range(20))
    m.add(soft := MEASURES[measure](xs, z))
    weights = [rng.choice([-2, -1, 1, 2]) for _ in xs]
    m.minimize(3 * z + cp.total(w * x for w, x in zip(weights, xs, strict=True)))
    best = min(
        3 * soft.violation(dict(zip(xs, row, strict=True))) + sum(map(int.__mul__, weights, row))
        for row in itertools.product(range(4), repeat=6)
    )
    _, claim = certified(m, path)
    assert (claim.status, claim.objective) == ("optimal", best)
    assert kinds_in(path) & {"soft", "row", "clause", "table"} == {"soft"}
    assert any(isinstance(line, str) and line.split()[1] == "2" for line in lines_of(path))


@pytest.mark.parametrize(
    ("name", "file", "model", "optimum", "kind"),
    [
        ("rostering", "rostering/Instance1.txt", "soft", 607, "soft"),
        ("scheduling", "scheduling/ft10.txt", "intervals", 930, "no_overlap"),
        ("scheduling", "scheduling/j30_1_1.rcp", "intervals", 43, "cumulative"),
    ],
)
def test_published_optima(name, file, model, optimum, kind, path, data):
    m = built(name, cp.get_problem(name).load(data / file), model)
    _, claim = certified(m, path, time_limit=600)
    assert (claim.status, claim.objective, claim.premises) == ("optimal", optimum, [])
    assert kind in kinds_in(path)
