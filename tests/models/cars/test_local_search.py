import itertools
import random

import pytest

from cparena.models import Source, solve_instance
from cparena.models.cars import PROBLEM, Instance
from cparena.models.cars.check import overloads
from tests.models.cars.test_cars import OVERFULL, TIGHT


def random_line(seed, cars):
    """Blocks may be longer than the line, and an option may be barred altogether."""
    rng = random.Random(seed)
    ratios = [(rng.randint(0, 3), rng.randint(1, 9)) for _ in range(rng.choice([1, 3, 70]))]
    drawn = [rng.randrange(4) for _ in range(cars)]
    options = {k: tuple(rng.randrange(2) for _ in ratios) for k in set(drawn)}
    return Instance(tuple(ratios), {k: drawn.count(k) for k in options}, options)


def search(line, seed=0, **options):
    return solve_instance(PROBLEM, line, "local-search", "native", None, seed, options)


@pytest.mark.parametrize("seed", range(20))
def test_it_finds_the_fewest_violations_of_a_short_line(seed):
    line = random_line(seed, 1 + seed % 6)
    cars = [name for name, count in line.demand.items() for _ in range(count)]
    orders = set(itertools.permutations(cars))
    fewest = min(sum(surplus for *_, surplus in overloads(line, order)) for order in orders)
    outcome = search(line, iterations=2000)
    assert (outcome.objective, outcome.status) == (fewest, "feasible" if fewest else "optimal")


@pytest.mark.parametrize("seed", range(12))
def test_the_count_at_the_seams_equals_a_recount(seed):
    outcome = search(random_line(seed, 60), iterations=300, debug=True)
    assert outcome.objective == outcome.solution["violations"]


def test_a_seed_repeats_a_run():
    line = PROBLEM.read(Source("line", PROBLEM.generate(0, cars=80)))
    runs = [search(line, seed, iterations=500).solution for seed in (1, 1, 2)]
    assert runs[0] == runs[1] != runs[2]


@pytest.mark.parametrize(("line", "status"), [(TIGHT, "feasible"), (OVERFULL, "infeasible")])
def test_with_no_model_the_answer_stays_yes_or_no(line, status):
    pair = PROBLEM.choose(line, None, None)
    outcome = solve_instance(PROBLEM, line, *pair, heuristic_first=True)
    assert (outcome.status, outcome.objective) == (status, None)
    assert outcome.solution is None or set(outcome.solution) == {"sequence"}


def test_it_reaches_the_published_value_of_a_line_without_solution(data):
    assert search(PROBLEM.load(data / "cars/36-92.txt"), iterations=3_000_000).objective == 2
