import itertools
import random
from contextlib import suppress
from dataclasses import replace

import pytest

from cparena.backends import Deadline, Model, solutions
from cparena.models import InputError, Source, Violation, solve_instance
from cparena.models.rostering import PROBLEM, Instance
from cparena.models.rostering.greedy import greedy_roster
from cparena.models.rostering.instance import Cover, Employee, Request, Shift

TEXT = """SECTION_HORIZON
7
SECTION_SHIFTS
E,480,
L,600,E
SECTION_STAFF
A,E=7|L=2,2500,900,4,2,2,0
SECTION_DAYS_OFF
A,4
SECTION_SHIFT_ON_REQUESTS
A,0,L,2
SECTION_SHIFT_OFF_REQUESTS
A,1,E,3
SECTION_COVER
""" + "".join(f"{day},{shift},{int(shift == 'E')},10,1\n" for day in range(7) for shift in "EL")
WARD = PROBLEM.read(Source("ward", TEXT))


def roster(*words):
    return {
        "roster": {
            who: [s if s != "-" else None for s in w] for who, w in zip("AB", words, strict=False)
        }
    }


def lone_employee(seed):
    rng = random.Random(seed)
    days = rng.choice([1, 2, 5, 7, 8])
    shifts = (Shift("E", 480, frozenset()), Shift("L", rng.choice([480, 600]), frozenset([0])))
    employee = Employee(
        "A", (rng.randint(0, 7), rng.randint(0, 4)), rng.randint(1500, 4000),
        rng.randint(0, 200 * days), rng.randint(0, 5), rng.randint(0, 3), rng.randint(0, 3),
        rng.randint(0, 1), frozenset(rng.sample(range(days), rng.randint(0, 1))),
    )  # fmt: skip
    requests = [
        Request(0, d, rng.randrange(2), rng.random() < 0.5, rng.randint(1, 9)) for d in range(days)
    ]
    cover = [Cover(d, k, rng.randrange(2), 5, 2) for d in range(days) for k in range(2)]
    return Instance(days, shifts, (employee,), tuple(requests), tuple(cover), seed % 3)


def valid_rows(instance):
    found = {}
    for row in itertools.product(["E", "L", None], repeat=instance.days):
        with suppress(Violation):
            found[row] = PROBLEM.check(instance, {"roster": {"A": list(row)}})
    return found


@pytest.mark.parametrize("seed", range(40))
def test_models_and_greedy_agree_with_the_checker_on_every_row(seed):
    instance = lone_employee(seed)
    valid = valid_rows(instance)
    for model in ("soft", "linear"):
        m = Model()
        decode = PROBLEM.formulations[model](m, instance, start=False).decode
        flags = m.variables[
            : sum(1 for _ in itertools.takewhile(lambda x: x.size == 2, m.variables))
        ]
        assert {tuple(decode(s)["roster"]["A"]) for s in solutions(m, over=flags)} == set(valid)
        assert solve_instance(PROBLEM, instance, model, "native").objective == min(
            valid.values(), default=None
        )
    unlimited = replace(instance, staff=(replace(instance.staff[0], most_shifts=(9, 9)),))
    rows = greedy_roster(unlimited, Deadline())
    valid = valid_rows(unlimited)
    assert tuple(["E", "L", None][k] for k in rows[0]) in valid if valid else rows is None


@pytest.mark.parametrize(
    ("model", "options"),
    [
        ("linear", {}),
        ("soft", {}),
        ("soft", {"encoding": "flow"}),
        ("soft", {"encoding": "decomposition"}),
    ],
)
def test_every_backend_proves_the_same_optimum(model, options, backend):
    ward = PROBLEM.read(Source("ward", PROBLEM.generate(1, staff=2, days=7)), fairness=1)
    best = solve_instance(PROBLEM, ward, "linear", "native", model_options={"start": False})
    outcome = solve_instance(PROBLEM, ward, model, backend, model_options=options)
    assert (outcome.status, outcome.objective) == ("optimal", best.objective)


def test_fairness_spreads_the_unmet_requests():
    shift = Shift("E", 1, frozenset())
    staff = tuple(Employee(who, (4,), 4, 0, 4, 1, 1, 1) for who in "AB")
    requests = tuple(Request(who, day, 0, False, 1 + who) for who in range(2) for day in range(4))
    ward = Instance(4, (shift,), staff, requests, tuple(Cover(d, 0, 1, 99, 9) for d in range(4)))
    for fairness, worked in [(0, [4, 0]), (1, [2, 2])]:
        rows = solve_instance(PROBLEM, replace(ward, fairness=fairness), "soft", "native").solution
        assert [row.count("E") for row in rows["roster"].values()] == worked


def test_the_penalties_are_listed_in_words():
    assert PROBLEM.check(WARD, roster("EEL----")) == 56
    assert {
        "day 2, shift E: 0 of 1 staff (costs 10)",
        "day 2, shift L: 1 of 0 staff (costs 1)",
        "day 0: A asked for shift L (costs 2)",
        "day 1: A asked not to work shift E (costs 3)",
    } < set(PROBLEM.explain(WARD, roster("EEL----")))


@pytest.mark.parametrize(
    ("word", "changes", "cause"),
    [
        ("---EE--", {}, "day 4, a day off"),
        ("LE-----", {}, "may not follow L"),
        ("LLL----", {}, "3 L shifts"),
        ("E------", {}, "480 minutes"),
        ("EEEE---", {"most_minutes": 1000}, "1920 minutes"),
        ("EEEE---", {"longest_work": 3}, "4 days in a row"),
        ("E--E---", {}, "works 1 days from day 3"),
        ("E-EE---", {}, "rests 1 days from day 1"),
        ("EE----E", {}, "1 weekends"),
        ("EE---X-", {}, "7 entries"),
    ],
)
def test_the_checker_names_the_broken_rule(word, changes, cause):
    with pytest.raises(Violation, match=cause):
        PROBLEM.check(replace(WARD, staff=(replace(WARD.staff[0], **changes),)), roster(word))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("L,600,E", "E,600,", "line 5: the shift id 'E' is empty or occurs twice"),
        ("L,600,E", "L,600,N", "line 5: unknown shift 'N'"),
        ("A,4", "A,7", "line 9: a day must be below 7"),
        ("A,1,E,3", "B,1,E,3", "line 13: unknown employee 'B'"),
        ("A,0,L,2", "A,0,L,-2", "line 11: a weight must be at least 0"),
        ("2,2,0", "2,2", "line 7: a row of SECTION_STAFF has 8 fields, not 7"),
        ("_DAYS_OFF", "_DAY_OFF", "line 8: unknown section 'DAY_OFF'. Did you mean 'DAYS_OFF'"),
        ("6,L,0,10,1\n", "", "line 27: the cover of shift L on day 6 is missing"),
    ],
)
def test_a_broken_file_is_refused(old, new, message):
    with pytest.raises(InputError, match=message):
        PROBLEM.read(Source("ward", TEXT.replace(old, new)))


def test_the_benchmark_files_are_read_and_the_first_optimum_is_proven(data):
    wards = {path.stem: PROBLEM.load(path) for path in (data / "rostering").glob("*.txt")}
    assert (len(wards["Instance24"].staff), wards["Instance24"].days) == (150, 364)
    ward = wards["Instance1"]
    outcome = solve_instance(PROBLEM, ward, *PROBLEM.choose(ward, "soft", None))
    assert (outcome.status, outcome.objective) == ("optimal", 607)
