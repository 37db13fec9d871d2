import dataclasses
import json

import pytest

from cparena.models import Violation
from cparena.models.robot import PROBLEM, Instance
from cparena.models.robot.generate import generate

ARENA = Instance(2, (1, 1, 1), 2, ((0, 0), (3, 4), (3, 0), (6, 4), (6, 0), (9, 8)))


def test_the_length_of_a_valid_route():
    assert PROBLEM.check(ARENA, {"route": [0, 1, 2, 4, 3, 5]}) == 5 + 4 + 3 + 4 + 5


@pytest.mark.parametrize(
    ("route", "rule"),
    [
        ([], "begin at the start"),
        ([1, 2, 4, 3, 5], "begin at the start"),
        ([0, 1, 2, 3, 4], "over the capacity"),
        ([0, 1, 2, 4], "waste 3 is visited 0 times"),
        ([0, 1, 2, 4, 3, 1, 5], "waste 1 is visited 2 times"),
        ([0, 1, 2, 4, 3], "end at a collector"),
        ([0, 4, 1, 2, 4, 3, 5], "does not follow waste"),
        ([0, 1, 2, 4, 5, 3, 5], "does not follow waste"),
        ([0, 1, 2, 4, 3, -1], "neither waste nor a collector"),
        ([0, 1, 0, 2, 4, 3, 5], "neither waste nor a collector"),
        ([0, 2, 1, 4, 3, 5], "is forbidden"),
    ],
)
def test_each_broken_rule_is_named(route, rule):
    instance = dataclasses.replace(ARENA, forbidden_turns=frozenset({(2, 1, 4)}))
    with pytest.raises(Violation, match=rule):
        PROBLEM.check(instance, {"route": route})


def test_the_generator_puts_collectors_on_the_boundary_of_the_same_floor():
    few, many = (json.loads(generate(5, waste=9, collectors=count)) for count in (2, 30))
    assert all({0, 1000} & set(point) for point in many["collectors"])
    assert all(0 < coordinate < 1000 for point in many["waste"] for coordinate in point)
    assert few["waste"] == many["waste"] and few["collectors"] == many["collectors"][:2]
    assert json.loads(generate(6, waste=9, collectors=2))["waste"] != few["waste"]
