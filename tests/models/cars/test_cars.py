import itertools

import pytest

from cparena.backends import Model, solutions
from cparena.models import InputError, Source, Violation, solve_instance
from cparena.models.cars import PROBLEM, Instance

TIGHT = Instance(((1, 2), (2, 3)), {0: 2, 1: 2, 5: 2}, {0: (1, 1), 1: (0, 1), 5: (0, 0)})
OVERFULL = Instance(((1, 3),), {0: 3, 1: 3}, {0: (1,), 1: (0,)})
EXACT = ["decomp", "slide", "counters"]


def valid_sequences(instance):
    cars = [name for name, count in instance.demand.items() for _ in range(count)]
    for sequence in set(itertools.permutations(cars)):
        try:
            PROBLEM.check(instance, {"sequence": sequence})
        except Violation:
            continue
        yield sequence


@pytest.mark.parametrize("model", EXACT)
def test_each_model_has_just_the_sequences_that_the_checker_takes(model):
    texts = [PROBLEM.generate(seed, cars=2 + seed % 6, load=0.8) for seed in range(25)]
    for instance in [TIGHT, OVERFULL, *(PROBLEM.read(Source("line", text)) for text in texts)]:
        m = Model()
        decode = PROBLEM.formulations[model](m, instance).decode
        found = [tuple(decode(solution)["sequence"]) for solution in solutions(m)]
        assert sorted(found) == sorted(valid_sequences(instance))


@pytest.mark.parametrize("model", EXACT)
def test_every_backend_decides_a_short_line(model, backend):
    assert solve_instance(PROBLEM, TIGHT, model, backend).status == "feasible"
    assert solve_instance(PROBLEM, OVERFULL, model, backend).status == "infeasible"


@pytest.mark.parametrize(("name", "status"), [("16-81", "feasible"), ("36-92", "infeasible")])
def test_hard_csplib_instances(data, name, status):
    line = PROBLEM.load(data / "cars" / f"{name}.txt")
    assert solve_instance(PROBLEM, line, *PROBLEM.choose(line, "counters", None)).status == status


@pytest.mark.parametrize(
    ("sequence", "cause"),
    [
        ([0, 0, 5, 1, 1, 5], "option 1 is on 2 of the 2 cars from position 0"),
        ([5, 5, 0, 1, 0, 1], "option 2 is on 3 of the 3 cars from position 2"),
        ([0, 5, 0, 5, 1], "class 1 is built 1 times, not 2"),
        ([0, 1, 5, 0, 1, 5, 9], "class 9 is built 1 times, not 0"),
    ],
)
def test_the_checker_names_the_broken_rule(sequence, cause):
    with pytest.raises(Violation, match=cause):
        PROBLEM.check(TIGHT, {"sequence": sequence})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("3 1 2\n1\n2\n0 1 1\n1 1 0", "line 1: there are 3 cars, but the classes add up to 2"),
        ("2 1 2\n1\n2\n0 1 1\n0 1 0", "line 5: class 0 occurs twice"),
        ("2 1 2\n1\n2\n0 1 2\n1 1 0", "line 4: option 1 of class 0 must be at most 1"),
        ("2 1 2\n1\n2\n0 1 1", "line 4: the data ends early"),
    ],
)
def test_a_broken_file_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        PROBLEM.read(Source("line", text))


def test_the_soft_model_finds_the_fewest_violations(backend):
    def violations(sequence):
        return sum(max(sequence[i : i + 3].count(0) - 1, 0) for i in range(4))

    fewest = min(map(violations, itertools.permutations([0, 0, 0, 1, 1, 1])))
    for instance, expected in [(OVERFULL, fewest), (TIGHT, 0)]:
        outcome = solve_instance(PROBLEM, instance, "soft", backend)
        assert (outcome.status, outcome.objective) == ("optimal", expected)


def test_a_solution_may_have_just_the_violations_that_it_declares():
    assert PROBLEM.check(OVERFULL, {"sequence": [0, 0, 0, 1, 1, 1], "violations": 3}) == 3
    with pytest.raises(Violation, match="declares 2 violations, but has 3"):
        PROBLEM.check(OVERFULL, {"sequence": [0, 0, 0, 1, 1, 1], "violations": 2})
