"""With no model named, a problem that has a heuristic always gets a solution."""

import gzip
import itertools
import json
import random
from dataclasses import replace

import pytest

from cparena.backends import Deadline, TimeUp, Unsupported, WrongAnswer
from cparena.models import Budget, Decoding, InputError, Source, solve_instance
from cparena.models.files import source as sources
from cparena.models.robot import PROBLEM, Instance
from cparena.models.robot.graph import build_graph
from cparena.models.robot.ruin_recreate import ruin_recreate
from cparena.models.robot.trip_table import Trip, best_order
from tests.experiments.commands.test_cli import invoke
from tests.support import CASES, tiny_text


def with_exact_model(model):
    problem = replace(PROBLEM, formulations=PROBLEM.formulations | {"exact": model})
    arena = PROBLEM.read(Source("arena", tiny_text("robot")))
    return solve_instance(problem, arena, "exact", "native", heuristic_first=True)


@pytest.mark.parametrize("failure", [TimeUp, Unsupported("too large")])
def test_the_heuristics_solution_survives_an_exact_model_that_gives_none(failure):
    def fails(m, arena):
        raise failure

    outcome = with_exact_model(fails)
    assert (outcome.status, outcome.found_by) == ("feasible", "ruin-recreate")
    assert ("too large" in outcome.reason) == (failure is not TimeUp)


def test_the_heuristics_solution_refutes_an_exact_model_that_is_wrong():
    def denies(m, arena):
        m.int_var([])
        return Decoding(dict)

    with pytest.raises(WrongAnswer, match="ruin-recreate refutes exact"):
        with_exact_model(denies)


@pytest.mark.parametrize(
    ("name", "optimum"), [("gr17.tsp", 2085), ("ulysses16.tsp", 6859), ("br17.atsp", 39)]
)
def test_one_long_trip_is_proved_also_from_a_packed_file(data, tmp_path, name, optimum):
    packed = tmp_path / f"{name}.gz"
    packed.write_bytes(gzip.compress((data / "tsplib" / name).read_bytes()))
    result = json.loads(invoke("solve", "robot", packed, "--json").stdout)
    assert result["status"] == "optimal" and result["objective"] <= optimum


def test_the_best_order_of_a_trip_is_that_of_brute_force():
    for seed in range(20):
        rng, size = random.Random(seed), seed % 6 + 1
        matrix = tuple(tuple(rng.choices(range(1, 9), k=size + 2)) for _ in range(size + 2))
        graph = build_graph(Instance(size, (1,) * size, 1, matrix=matrix), Deadline())
        lengths = {
            order: sum(graph.weight.get(arc, 1e9) for arc in itertools.pairwise((0, *order)))
            for waste in itertools.permutations(range(1, size + 1))
            for order in [(*waste, size + 1)]
        }
        cost, order = best_order(Trip(0, tuple(range(1, size + 1)), size + 1), graph)
        assert cost == lengths[tuple(order)] == min(lengths.values())


@pytest.mark.parametrize(("side", "capacity", "load"), [(1000, 3, 0), (0, 3, 3), (1000, 15_000, 1)])
def test_a_huge_floor_gets_a_legal_route_at_once_and_then_no_worse_ones(side, capacity, load):
    rng, count = random.Random(0), 30_000
    points = tuple((side * rng.random(), side * rng.random()) for _ in range(count + 4))
    floor = Instance(capacity, (1,) * count, 3, points, load=load)
    routes = ruin_recreate(Budget(Deadline()), floor, iterations=20)
    first, *later = [PROBLEM.check(floor, route) for route in routes]
    assert later and later[-1] <= first * (1 + 1e-9)
    if capacity > 3:  # a tour of random points is about 0.71 √n long, and the curve's 0.96 √n
        assert first < 1.1 * side * count**0.5


def test_a_key_that_is_not_honoured_is_named():
    done = invoke("solve", "robot", CASES / "two-vehicles.vrp", "--verify", "cpsat")
    assert "caveat     VEHICLES : 2 is not honoured" in done.stdout
    assert "verify     confirmed" in done.stdout
    text = (CASES / "two-vehicles.vrp").read_text().replace("VEHICLES", "DISTANCE")
    with pytest.raises(InputError, match="line 4: DISTANCE changes the problem"):
        PROBLEM.read(Source("limited", text))


def test_a_packed_file_is_held_to_the_limit_once_unpacked(tmp_path, monkeypatch):
    monkeypatch.setattr(sources, "MAX_FILE_BYTES", 2**20)
    path = tmp_path / "arena.gz"
    path.write_bytes(gzip.compress(b" " * 2**20))
    assert len(Source.open(path).text) == 2**20
    path.write_bytes(content := gzip.compress(b" " * (2**20 + 1)))
    with pytest.raises(InputError, match="limit of 1 MB, once unpacked"):
        Source.open(path)
    path.write_bytes(content[:40])
    with pytest.raises(InputError, match="damaged or cut short"):
        Source.open(path)
