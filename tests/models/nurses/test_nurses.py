import itertools

import pytest

from cparena.backends import Model, count_solutions
from cparena.models import InputError, Source, Violation, solve_instance
from cparena.models.nurses import PROBLEM, Instance
from tests.support import known

BY_NURSE = ["decomp", "amongseq", "slide", "slidec"]


def generated(seed, **options):
    return PROBLEM.read(Source("ward", PROBLEM.generate(seed, **options)), repeat=1)


def roster(*words):
    return {"roster": [["DEN-".index(letter) for letter in word] for word in words]}


def is_valid(instance, rows):
    try:
        PROBLEM.check(instance, {"roster": rows})
    except Violation:
        return False
    return True


@pytest.fixture(scope="module")
def rosters_of_one_nurse():
    alone = Instance(1, ((0, 0, 0, 0),) * 8)
    return alone, sum(is_valid(alone, [row]) for row in itertools.product(range(4), repeat=8))


@pytest.mark.parametrize("model", PROBLEM.formulations)
def test_each_model_has_just_the_rosters_that_the_checker_takes(model, rosters_of_one_nurse):
    alone, expected = rosters_of_one_nurse
    m = Model()
    PROBLEM.formulations[model](m, alone)
    assert count_solutions(m).solutions == expected


@pytest.mark.parametrize("order", ["lex", "random", "scattered"])
@pytest.mark.slow
def test_stronger_propagation_never_fails_more_often(order):
    compared = []
    for seed in range(30):
        ward = generated(seed, nurses=3, days=10, load=0.45)
        runs = [
            solve_instance(PROBLEM, ward, m, "native", None, 0, {"order": order}) for m in BY_NURSE
        ]
        assert {run.status for run in runs} == {
            solve_instance(PROBLEM, ward, "aggregate", "cpsat").status
        }
        decomp, _, slide, slidec = (run.statistics["failures"] for run in runs)
        assert slidec <= slide <= decomp
        compared.append((runs[0].status, slide < decomp))
    assert {("feasible", True), ("infeasible", True)} <= set(compared)


@pytest.mark.parametrize("model", PROBLEM.formulations)
def test_every_backend_decides_a_small_ward(model, backend):
    night, free = (0, 0, 1, 0), (0, 0, 0, 0)
    for cover, status in [((night,) * 4 + (free,) * 2, "feasible"), ((night,) * 5, "infeasible")]:
        assert solve_instance(PROBLEM, Instance(2, cover), model, backend).status == status


def test_nsplib_statuses(data):
    for row in known("nsplib"):
        ward = PROBLEM.load(data / "nsplib" / row["file"])
        assert len(ward.cover) == 28
        outcome = solve_instance(PROBLEM, ward, *PROBLEM.choose(ward, None, None))
        assert outcome.status == row["status"]


@pytest.mark.parametrize(
    ("word", "cause"),
    [
        ("---DDDDDD-----", "six days in a row"),
        ("EEDD----------", "under 12 hours"),
        ("DD-DD---------", "twice in three days"),
        ("NNN-----------", "over 2 night shifts"),
        ("-------EEEEE--", "over 4 evening shifts in the week from day 7"),
        ("DDD", "1 rows of 14"),
    ],
)
def test_the_checker_names_the_broken_rule(word, cause):
    with pytest.raises(Violation, match=cause):
        PROBLEM.check(Instance(1, ((0, 0, 0, 0),) * 14), roster(word))


def test_the_checker_counts_the_cover():
    with pytest.raises(Violation, match="day 0: 1 nurses on evening, but 2"):
        PROBLEM.check(Instance(2, ((0, 2, 0, 0),)), roster("E", "D"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("2 2 4\n1 0 0 0\n1 0", "line 3: the data ends early"),
        ("2 1 3\n1 0 0", "line 1: the number of shifts"),
        ("2 1 4\n1 -1 0 0", "line 2: a cover of day 1 must be at least 0"),
        ("2 1 4\n1 0 0 0\n1 2 3 4", "line 3: the data ends early: a preference of nurse 2"),
    ],
)
def test_a_broken_file_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        PROBLEM.read(Source("ward", text))
