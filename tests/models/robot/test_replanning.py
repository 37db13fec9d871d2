import itertools
import json
import math
import random
from contextlib import suppress
from dataclasses import replace

import pytest

from cparena.backends import OptionError, Unsupported
from cparena.models import Source, Violation, solve_instance
from cparena.models.robot import PROBLEM, Instance, advance, change_waste, replan
from tests.support import cparena


def planned(seed, waste=40):
    floor = PROBLEM.read(Source("floor", PROBLEM.generate(seed, waste=waste, collectors=3)))
    outcome = solve_instance(
        PROBLEM, floor, "ruin-recreate", "native", None, 0, {"iterations": 300}
    )
    return floor, outcome.solution["route"]


def length(floor, route):
    with suppress(Violation):
        return PROBLEM.check(floor, {"route": route})
    return math.inf


def repaired_at_once(old, route, new):
    options = {"start": PROBLEM.carry_over(old, {"route": route}, new), "iterations": 0}
    return solve_instance(PROBLEM, new, "ruin-recreate", "native", None, 0, options).objective


@pytest.mark.parametrize("seed", range(8))
def test_a_replanned_route_is_no_worse_than_the_greedy_repair(seed):
    floor, route = planned(seed)
    rng = random.Random(seed)

    more = change_waste(floor, added=[(rng.uniform(0, 1000), rng.uniform(0, 1000))])
    kept, dumps = [place + (place > 40) for place in route], [[], *([c] for c in more.collectors)]
    options = (
        [*kept[:k], *before, 41, *after, *kept[k:]]
        for k, before, after in itertools.product(range(1, len(kept) + 1), dumps, dumps)
    )
    assert (
        repaired_at_once(floor, route, more)
        <= min(length(more, option) for option in options) + 1e-9
    )

    fewer = change_waste(floor, removed=[gone := rng.choice(floor.waste)])
    rest = [place - (place > gone) for place in route if place != gone]
    rest = [0, *(b for a, b in itertools.pairwise(rest) if a in fewer.waste or b in fewer.waste)]
    assert repaired_at_once(floor, route, fewer) <= length(fewer, rest) < math.inf

    slower = replace(
        floor, matrix=tuple(tuple(d * rng.choice([1, 1, 3]) for d in row) for row in floor.matrix)
    )
    assert repaired_at_once(floor, route, slower) <= length(slower, route)


def test_the_robot_goes_on_from_its_position_and_load():
    floor, route = planned(0, 9)
    for steps in range(len(route)):
        rest, seen = advance(floor, route, steps), []
        outcome = replan(floor, route, rest, 60, on_improvement=seen.append) if steps == 2 else None
        remaining = sum(floor.distance(a, b) for a, b in itertools.pairwise(route[steps:]))
        assert repaired_at_once(floor, route, rest) <= remaining
        if outcome:
            assert rest.load == 2 and seen[-1].objective == outcome.objective <= remaining


def test_a_full_robot_empties_its_bin_first():
    floor = Instance(1, (1,), 1, ((0, 0), (1, 0), (5, 0)), load=1)
    assert solve_instance(PROBLEM, floor, *PROBLEM.choose(floor, None, None)).solution == {
        "route": [0, 2, 1, 2]
    }
    with pytest.raises(Violation, match="over the capacity"):
        PROBLEM.check(floor, {"route": [0, 1, 2]})
    with pytest.raises(Unsupported, match="under way"):
        solve_instance(PROBLEM, floor, "trips", "highs")


def test_a_forbidden_turn_still_bars_the_next_step():
    floor = Instance(
        9, (1, 1, 1), 1, tuple((x, 0) for x in range(5)), forbidden_turns=frozenset([(0, 1, 2)])
    )
    rest = advance(floor, [0, 1, 3, 2, 4], 1)
    assert replan(floor, [0, 1, 3, 2, 4], rest, 60).solution["route"][1] != 1
    with pytest.raises(Violation, match="first step"):
        PROBLEM.check(rest, {"route": [0, 1, 2, 3]})


def test_a_start_that_is_no_route_is_refused():
    with pytest.raises(OptionError, match="no waste twice"):
        solve_instance(
            PROBLEM, planned(0, 3)[0], "ruin-recreate", "native", model_options={"start": [0, 1, 1]}
        )


@pytest.mark.slow
def test_the_command_line_streams_and_replans(tmp_path):
    fields = json.loads(PROBLEM.generate(0, waste=12, collectors=2, rounded=False))
    old, new, saved = (tmp_path / name for name in ("old.json", "new.json", "route.json"))
    old.write_text(json.dumps(fields))
    new.write_text(json.dumps(fields | {"waste": fields["waste"][1:], "load": 1}))
    done = cparena(
        "solve", "robot", old, "--model", "automaton", "--time-limit", 3, "--stream", "--out", saved
    )
    *routes, result = map(json.loads, done.stdout.splitlines())
    lengths = [route["objective"] for route in routes]
    assert (
        lengths == sorted(set(lengths), reverse=True)
        and routes[-1]["solution"] == result["solution"]
    )
    done = cparena(
        "solve", "robot", new, "--replan", old, saved, "--json", "--model-option", "iterations=0"
    )
    order = [place - 1 for place in result["solution"]["route"] if 1 < place <= 12]
    assert [
        place for place in json.loads(done.stdout)["solution"]["route"] if 0 < place <= 11
    ] == order
