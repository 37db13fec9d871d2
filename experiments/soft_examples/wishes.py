"""What the three problems share: each person accepts only some values in each period."""

import random
from collections.abc import Callable, Sequence
from typing import Literal

from cparena.backends import IntVar, Model, OptionError
from cparena.models import Decoding, Solution, Source, Violation
from cparena.models.files import Tokens

Wishes = list[list[list[int]]]  # by person and period
Plan = Sequence[Sequence[int]]
Encoding = Literal["auto", "flow", "decomposition"]
MOST = 100  # people, periods or values


def read(source: Source) -> Wishes:
    """The numbers of people, periods and wishes a period, and then all the wishes."""
    tokens = Tokens(source, source.lines())
    people, periods, choices = (
        tokens.integer(f"the number of {name}", 1, MOST) for name in ("people", "periods", "wishes")
    )
    wishes = [
        [[tokens.integer("a wish", 0, MOST - 1) for _ in range(choices)] for _ in range(periods)]
        for _ in range(people)
    ]
    tokens.end(f"the wishes of {people} people")
    return wishes


def generate(seed: int, *, people: int, periods: int, values: int, choices: int) -> str:
    if not (1 <= people <= MOST and 1 <= periods <= MOST and 1 <= choices <= values <= MOST):
        raise OptionError(f"each count must be from 1 to {MOST}, and choices at most values")
    rng = random.Random(seed)
    cells = [sorted(rng.sample(range(values), choices)) for _ in range(people * periods)]
    return "".join(" ".join(map(str, row)) + "\n" for row in [(people, periods, choices), *cells])


def plan_variables(m: Model, wishes: Wishes) -> tuple[list[list[IntVar]], Decoding]:
    rows = [[m.int_var(accepted) for accepted in own] for own in wishes]
    return rows, Decoding(
        lambda value: {"plan": [[value[x] for x in row] for row in rows]}, pessimistic=True
    )


def checker(cost: Callable[[Plan], int]) -> Callable[[Wishes, Solution], int]:
    def check(wishes: Wishes, solution: Solution) -> int:
        plan = solution["plan"]
        if list(map(len, plan)) != list(map(len, wishes)):
            raise Violation("the plan needs a value for each person and period")
        for person, (row, own) in enumerate(zip(plan, wishes, strict=True), 1):
            if any(value not in accepted for value, accepted in zip(row, own, strict=True)):
                raise Violation(f"person {person} gets what they do not accept")
        return cost(plan)

    return check


def refuse_repeats(plan: Plan) -> None:
    for person, row in enumerate(plan, 1):
        if len(set(row)) < len(row):
            raise Violation(f"person {person} gets the same twice")
