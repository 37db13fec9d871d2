import itertools
import json
import random
from contextlib import suppress
from dataclasses import replace

import pytest

from cparena.backends import Model, propagate
from cparena.models import InputError, Source, Violation, solve_instance
from cparena.models.files import JsonDocument
from cparena.models.ptp import PROBLEM, Instance
from cparena.models.ptp.instance import NOWHERE, Patient, Vehicle, clock
from cparena.models.ptp.sequence import sequence
from tests.support import CASES, slow

VAN = Vehicle(7, frozenset([0]), 0, 0, 2, ((420, 720), (730, 900)))
ANN = Patient(1, 0, 2, 1, 2, 1, 540, 60, 2)
BOB = Patient(2, 0, 1, 1, 2, NOWHERE, 540, 60, 2)
TOWN = Instance(
    dict.fromkeys(range(3), (0, 0)),
    ((0, 5, 9), (5, 0, 7), (9, 7, 0)),
    (VAN,),
    (ANN, BOB),
    30,
    False,
)
TRIPS = [(1, 0, 1, 510), (1, 1, 2, 519), (1, 2, 2, 600), (1, 3, 1, 609)]


def path(steps, vehicle=7):
    keys = ("patient", "operation", "place", "time")
    return {
        "vehicle": vehicle,
        "steps": [dict(zip(keys, (*s[:3], clock(s[3])), strict=True)) for s in steps],
    }


def rough_town(seed, patients=3):
    """Travel breaks the triangle inequality, and service may take no time."""
    rng = random.Random(seed)
    matrix = tuple(
        tuple(rng.choice([0, 2, 4, 6, 19]) * (a != b) for b in range(5)) for a in range(5)
    )
    windows = [((470, 600),), ((480, 515), (520, 600))]
    fleet = [
        Vehicle(
            k,
            frozenset([0, rng.randrange(2)]),
            *rng.choices([NOWHERE, 0], k=2),
            rng.randint(1, 3),
            rng.choice(windows),
        )
        for k in range(1 + seed % 2)
    ]
    people = []
    for k in range(patients):
        ways = [(rng.randrange(5), NOWHERE), (NOWHERE, rng.randrange(5))]
        start, end = (1, 2) if k == 0 else rng.choice(ways)
        times = rng.randint(500, 520), rng.randint(0, 9), rng.randint(seed % 3 > 0, 3)
        people.append(
            Patient(k, rng.random() < 0.2, rng.randint(1, 2), start, rng.randrange(5), end, *times)
        )
    return Instance(
        dict.fromkeys(range(5), (0, 0)), matrix, tuple(fleet), tuple(people), 18, seed % 4 == 1
    )


def earliest_steps(town, vehicle, opens, order):
    time, place = opens, vehicle.start
    for patient, operation in order:
        target = [patient.start, patient.destination, patient.destination, patient.end][operation]
        ready = patient.appointment + (patient.duration if operation > 1 else -town.longest_wait)
        time = max(time + town.travel(place, target), ready)
        yield patient.id, operation, target, time
        time, place = time + patient.service, target


def can_carry(town, vehicle, window, trips):
    """By the checker, with each trip as a patient of its own."""
    lone = [
        replace(p, id=k, **{"end" if way == 0 else "start": NOWHERE})
        for k, (p, way) in enumerate(trips)
    ]
    only = replace(town, patients=tuple(lone), vehicles=(replace(vehicle, availability=(window,)),))
    stops = [(p, way + k) for p, (_, way) in zip(lone, trips, strict=True) for k in (0, 1)]
    orders = [[]]
    for pair in zip(stops[::2], stops[1::2], strict=True):
        gaps = list(itertools.combinations_with_replacement(range(len(orders[0]) + 1), 2))
        orders = [[*o[:i], pair[0], *o[i:j], pair[1], *o[j:]] for o in orders for i, j in gaps]
    for order in orders:
        with suppress(Violation):
            PROBLEM.check(
                only, {"paths": [path(earliest_steps(town, vehicle, window[0], order), vehicle.id)]}
            )
            return True
    return False


def brute_force(town):
    tours = [(vehicle, window) for vehicle in town.vehicles for window in vehicle.availability]
    for count in range(len(town.patients), 0, -1):
        for served in itertools.combinations(town.patients, count):
            trips = [
                (p, way)
                for p in served
                for way, place in ((0, p.start), (2, p.end))
                if place != NOWHERE
            ]
            for choice in itertools.product(tours, repeat=len(trips)):
                owners = {(p, vehicle) for (p, _), (vehicle, _) in zip(trips, choice, strict=True)}
                loads = [
                    [t for t, own in zip(trips, choice, strict=True) if own == tour]
                    for tour in tours
                ]
                if (len(owners) == count or not town.same_vehicle) and all(
                    can_carry(town, *tour, load) for tour, load in zip(tours, loads, strict=True)
                ):
                    return count
    return 0


@pytest.mark.parametrize("seed", range(36))
@pytest.mark.slow
def test_models_agree_with_brute_force(seed):
    town = rough_town(seed)
    best = brute_force(town)
    for backend, options in [
        ("native", {}),
        ("native", {"search": "dfs", "start": False}),
        ("cpsat", {"start": False}),
    ]:
        outcome = solve_instance(PROBLEM, town, "sequence", backend, model_options=options)
        assert (outcome.status, outcome.objective) == ("optimal", best)
    outcome = solve_instance(PROBLEM, town, "pairs", "cpsat", model_options={"start": False})
    assert (outcome.status, outcome.objective) == ("optimal", best)
    for model in ("scheduling", "greedy", "ruin-recreate"):
        outcome = solve_instance(PROBLEM, town, model, "native")
        assert outcome.objective <= best
        assert outcome.status == "feasible" or outcome.objective == best


@pytest.mark.parametrize("seed", range(24))
def test_scheduling_is_exact_where_no_detour_is_quicker(seed):
    town = rough_town(seed, 4)
    line = [0, 0, 3, 5, 9]
    town = replace(town, matrix=tuple(tuple(abs(a - b) for b in line) for a in line))
    outcome = solve_instance(
        PROBLEM, town, "scheduling", "native", model_options={"start": seed % 2 == 0}
    )
    assert (outcome.status, outcome.objective) == (
        "optimal",
        solve_instance(PROBLEM, town, "sequence", "native").objective,
    )


@pytest.mark.parametrize("seeds", [range(20), slow(range(20, 120))])
def test_pairs_agrees_with_sequence_on_matrices_with_quicker_detours(seeds):
    cuts = 0
    for seed in seeds:
        town = rough_town(seed, 5)
        ours = solve_instance(PROBLEM, town, "pairs", "cpsat", None, 0, {"start": seed % 10 == 0})
        expected = solve_instance(PROBLEM, town, "sequence", "native")
        assert (ours.status, ours.objective) == ("optimal", expected.objective), seed
        cuts += ours.statistics["cuts"]
    assert cuts


def test_the_published_solutions_serve_their_stated_number(data):
    served = []
    for file in (data / "ptp/solutions").glob("*.json"):
        [instance] = (data / "ptp").glob(f"*/{file.name.replace('_sol', '')}")
        solution = PROBLEM.read_solution(JsonDocument.parse(Source.open(file)))
        served.append(PROBLEM.check(PROBLEM.load(instance), solution))
    assert sorted(served) == [15, 20, 32, 81, 83]


@pytest.mark.parametrize(
    ("steps", "van", "cause"),
    [
        (TRIPS[:2], {}, r"operations \[0, 1\], but needs"),
        ([(1, 0, 1, 509), *TRIPS[1:]], {}, "outside its time window"),
        ([*TRIPS[:3], (1, 3, 1, 629)], {}, "outside its time window"),
        ([*TRIPS[:3], (1, 3, 1, 608)], {}, "cannot arrive in time"),
        ([*TRIPS[:3], (1, 3, 2, 609)], {}, "not at the place 2"),
        ([(1, 1, 2, 510), (1, 0, 1, 519), *TRIPS[2:]], {}, "not on board"),
        (
            [TRIPS[0], (2, 0, 1, 512), (1, 1, 2, 521), (2, 1, 2, 523), *TRIPS[2:]],
            {},
            "over its capacity",
        ),
        ([*TRIPS[2:], *TRIPS[:2]], {}, "not in time order"),
        (TRIPS, {"categories": frozenset([1])}, "cannot take the category"),
        (TRIPS, {"availability": ((420, 599),)}, "not available"),
        (TRIPS, {"availability": ((506, 720),)}, "cannot arrive in time"),
        (TRIPS, {"availability": ((420, 615),)}, "not back at its depot by 10h15"),
        (TRIPS, {"availability": ((420, 514), (514, 720))}, "still on board"),
        (TRIPS, {"id": 8}, "vehicle 7 does not exist"),
    ],
)
def test_the_checker_names_the_broken_rule(steps, van, cause):
    assert PROBLEM.check(TOWN, {"paths": [path(TRIPS)]}) == 1
    with pytest.raises(Violation, match=cause):
        PROBLEM.check(replace(TOWN, vehicles=(replace(VAN, **van),)), {"paths": [path(steps)]})


def test_a_return_may_be_tied_to_its_vehicle():
    town, split = (
        replace(TOWN, vehicles=(VAN, replace(VAN, id=8))),
        [path(TRIPS[:2]), path(TRIPS[2:], 8)],
    )
    assert PROBLEM.check(town, {"paths": split}) == 1
    with pytest.raises(Violation, match="same vehicle"):
        PROBLEM.check(replace(town, same_vehicle=True), {"paths": split})


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"category": 3}, "takes the category 3"),
        ({"load": 3}, "room for the load 3"),
        ({"service": 12}, "forward trip takes longer"),
        ({"duration": 400}, "available for the backward trip"),
    ],
)
def test_a_patient_whom_no_vehicle_can_serve_is_named(changes, reason):
    [line] = PROBLEM.explain(replace(TOWN, patients=(replace(ANN, **changes),)), {"paths": []})
    assert "no vehicle can serve patient 1" in line and reason in line


@pytest.mark.parametrize(
    ("key", "field", "value", "message"),
    [
        ("patients", "rdvTime", "9:30", "needs a time such as 07h30"),
        ("patients", "start", 99, "is 99, which is no place"),
        ("patients", "destination", -1, "needs a destination"),
        ("patients", "load", -1, "must be at least 0"),
        ("places", "id", 1, "the id 1 occurs twice in places"),
        ("vehicles", "availability", ["07h00:12h00", "11h00:13h00"], "must not overlap"),
        ("vehicles", "capasity", 1, "Did you mean 'capacity'"),
    ],
)
def test_a_broken_file_is_refused(key, field, value, message):
    fields = json.loads(PROBLEM.generate(0, patients=2))
    fields[key][0][field] = value
    with pytest.raises(InputError, match=rf"line \d+: .*{message}"):
        PROBLEM.read(Source("town", json.dumps(fields, indent=1)))


def test_the_filters_take_no_shortcut_between_two_depots():
    """The only van that may take them cannot serve two patients who live 100 minutes apart."""
    far = tuple(tuple(100 * (a // 2 != b // 2) + (a != b) for b in range(4)) for a in range(4))
    van = replace(VAN, start=0, end=2, availability=((0, 900),))
    patients = (
        Patient(1, 0, 1, 0, 1, NOWHERE, 540, 0, 1),
        Patient(2, 0, 1, 2, 3, NOWHERE, 570, 0, 1),
    )
    m = Model()
    sequence(m, Instance(dict.fromkeys(range(4), (0, 0)), far, (van,), patients, 30, False))
    assert propagate(m) is not None
    m.add(m.objective >= 2)
    assert propagate(m) is None


def test_a_step_at_the_moment_where_two_windows_touch_belongs_to_either_tour():
    town = PROBLEM.load(CASES / "touching-windows.json")
    assert solve_instance(PROBLEM, town, *PROBLEM.choose(town, None, None)).objective == 1
    [patient] = town.patients

    def served(boards, alights):
        own = replace(town, patients=(replace(patient, appointment=alights),))
        return PROBLEM.check(own, {"paths": [path([(5, 0, 1, boards), (5, 1, 2, alights)], 9)]})

    assert served(540, 545) == served(535, 540) == 1
    with pytest.raises(Violation, match="on board"):
        served(538, 543)
