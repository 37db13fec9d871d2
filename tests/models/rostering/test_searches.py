import itertools
import json
import random
from array import array
from dataclasses import replace

import pytest

from cparena.backends import Deadline, OptionError
from cparena.models import Source, solve_instance
from cparena.models.problem import Budget
from cparena.models.rostering import PROBLEM, Instance
from cparena.models.rostering.instance import Cover, Employee, Request, Shift
from cparena.models.rostering.planning import Planning
from tests.models.rostering.test_rostering import lone_employee, valid_rows
from tests.support import invoke, slow

SEARCHES = ["column-generation", "local-search"]


def ward(seed, fairness=0, **size):
    return PROBLEM.read(Source("ward", PROBLEM.generate(seed, **size)), fairness=fairness)


def run(instance, model, seed=0, **options):
    return solve_instance(PROBLEM, instance, model, "native", None, seed, options)


def odd_ward(seed):
    """Contracts of all sorts, with weights up to a million."""
    rng = random.Random(seed)
    days, kinds, scale = rng.choice([3, 7, 9, 13]), rng.randint(1, 3), rng.choice([1, 1, 10**5])
    shifts = tuple(
        Shift(f"S{k}", rng.choice([0, 300, 480, 481]), frozenset(rng.sample(range(kinds), k % 2)))
        for k in range(kinds)
    )
    staff = tuple(
        Employee(
            f"P{who}", tuple(rng.randint(1, days) for _ in shifts), rng.randint(200, 480) * days,
            rng.randint(0, 90) * days, rng.randint(2, 6), rng.randint(0, 3), rng.randint(0, 3),
            rng.randint(0, 2), frozenset(rng.sample(range(days), rng.randint(0, 2))),
        )
        for who in range(rng.randint(1, 3))
    )  # fmt: skip
    requests = tuple(
        Request(who, day, rng.randrange(kinds), rng.random() < 0.5, rng.randint(0, 9) * scale)
        for who, day in itertools.product(range(len(staff)), range(days))
        if rng.random() < 0.4
    )
    cover = tuple(
        Cover(day, k, rng.randint(0, 2), rng.randint(0, 10) * scale, rng.randint(0, 3))
        for day, k in itertools.product(range(days), range(kinds))
    )
    return Instance(days, shifts, staff, requests, cover, seed % 3)


@pytest.mark.parametrize("seed", range(40))
def test_pricing_gives_a_legal_row_and_a_bound_on_all_rows(seed):
    instance, rng = replace(lone_employee(seed), cover=()), random.Random(seed)
    prices = [[rng.uniform(-9, 9) for _ in "EL-"] for _ in range(instance.days)]
    numbers = {"E": 0, "L": 1, None: 2}
    costs = {
        (row := tuple(map(numbers.get, names))): cost + sum(map(list.__getitem__, prices, row))
        for names, cost in valid_rows(instance).items()
    }
    pricing = Planning(Budget(Deadline()), instance, None, False).annealer.pricing
    pricing.set_prices(array("d", itertools.chain(*prices)), 0)
    found = pricing.cheapest(0, 0, instance.days, 0)
    if costs:
        assert pricing.bound <= min(costs.values()) + 1e-6
        assert costs[tuple(found)] == pytest.approx(min(costs.values()))
    else:
        assert found is None


@pytest.mark.parametrize("seed", [*range(8), *map(slow, range(8, 40))])
def test_the_searches_never_contradict_an_exact_solver(seed):
    instance = odd_ward(seed)
    exact = solve_instance(PROBLEM, instance, "linear", "native", model_options={"start": False})
    columns = run(instance, "column-generation", iterations=1500)
    annealed = run(instance, "local-search", iterations=60, debug=True)
    if exact.status == "infeasible":
        assert columns.status == annealed.status == "infeasible"
    else:
        assert columns.bound <= exact.objective <= min(columns.objective, annealed.objective)
        assert (columns.status == "optimal") == (columns.bound == columns.objective)


@pytest.mark.parametrize("fairness", [0, 2])
def test_column_generation_proves_a_small_ward(fairness):
    instance = ward(1, fairness, staff=4, days=7)
    outcome = run(instance, "column-generation", iterations=5000)
    assert outcome.objective == solve_instance(PROBLEM, instance, "linear", "cpsat").objective
    assert outcome.bound >= 0.9 * outcome.objective


@pytest.mark.parametrize("model", SEARCHES)
def test_a_seed_repeats_a_run_and_improvements_stream(model):
    instance, seen = ward(0, 1, staff=12, days=21), []
    runs = [run(instance, model, seed, iterations=400).solution for seed in (1, 1, 2)]
    assert runs[0] == runs[1] != runs[2]
    last = solve_instance(
        PROBLEM, instance, model, "native", None, 0, {"iterations": 400}, on_improvement=seen.append
    )
    values = [each.objective for each in seen]
    assert values == sorted(set(values), reverse=True) and values[1:][-1] == last.objective


def test_a_year_has_legal_rows_at_once():
    instance = ward(0, staff=3, days=364, shifts=5)
    assert run(instance, "local-search", iterations=0).status == "feasible"


@pytest.mark.parametrize("model", SEARCHES)
def test_it_names_the_employee_and_the_rules_that_clash(model):
    instance = ward(0, staff=3)
    strict = replace(instance.staff[1], least_minutes=480 * 9, longest_work=1, shortest_work=1)
    strict = replace(strict, shortest_rest=1, most_weekends=2, days_off=frozenset())
    outcome = run(replace(instance, staff=(instance.staff[0], strict, instance.staff[2])), model)
    assert outcome.status == "infeasible"
    assert outcome.reason == (
        "no row is legal for P1. These rules clash: "
        "at most 1 shifts in a row; at least 4320 minutes"
    )


def absent(instance, roster, first_day):
    """The first employee falls ill on their first working day from this one."""
    day = next(d for d, shift in enumerate(roster["P0"]) if shift and d >= first_day)
    ill = replace(instance.staff[0], days_off=instance.staff[0].days_off | {day})
    return replace(instance, staff=(ill, *instance.staff[1:])), day


def test_a_repair_keeps_the_past_and_pays_for_each_change():
    old = ward(0, staff=10, days=28)
    roster = run(old, "local-search", iterations=2000).solution["roster"]
    new, day = absent(old, roster, 14)
    counts = []
    for cost in (0, 1000):
        solution = run(new, "local-search", start=roster, change_cost=cost, fixed_days=10).solution
        rows = solution["roster"]
        changed = [(n, d) for n in rows for d in range(28) if rows[n][d] != roster[n][d]]
        assert solution["changes"] == changed and ("P0", day) in changed
        assert min(d for _, d in changed) >= 10
        counts.append(len(changed))
    assert counts[0] > counts[1] and {name for name, _ in changed} == {"P0"}
    held = run(new, "local-search", start=roster, fixed_days=day + 1)
    assert held.status == "infeasible" and "held fixed" in held.reason


@pytest.mark.parametrize("options", [{"fixed_days": 3}, {"change_cost": -1}, {"start": [1]}])
def test_bad_options_of_a_repair_are_refused(options):
    with pytest.raises(OptionError, match="roster"):
        run(ward(0, staff=2), "local-search", **options)


def test_the_command_line_repairs_a_roster_after_a_change_of_cover(tmp_path):
    text = PROBLEM.generate(0, staff=8)
    old, new, saved = (tmp_path / name for name in ("old.txt", "new.txt", "roster.json"))
    old.write_text(text)
    new.write_text(text[: text.rindex("13,S1,")] + "13,S1,0,100,100\n")
    invoke("solve", "rostering", old, "--model", "local-search", "--out", saved)
    flags = ["--replan", old, saved, "--json", "--model-option", "fixed_days=7"]
    changes = json.loads(invoke("solve", "rostering", new, *flags).stdout)["solution"]["changes"]
    assert changes and all(day >= 7 for _, day in changes)
