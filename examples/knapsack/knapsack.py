"""A problem of your own, as a plugin file. Run `cparena run examples/knapsack/knapsack.toml`.

A file holds the capacity and the number of items, then the weight and value of each.
"""

import random
from typing import NamedTuple

from cparena.backends import Model, total
from cparena.models import Decoding, Problem, Solution, Source, Violation, register_problem
from cparena.models.files import Tokens


class Knapsack(NamedTuple):
    capacity: int
    items: list[tuple[int, int]]


def read(source: Source) -> Knapsack:
    tokens = Tokens(source, source.lines())
    capacity, count = tokens.integer("the capacity", 0), tokens.integer("the number of items", 0)
    items = [(tokens.integer("a weight", 0), tokens.integer("a value")) for _ in range(count)]
    tokens.end(f"{count} items")
    return Knapsack(capacity, items)


def generate(seed: int, *, items: int) -> str:
    rng = random.Random(seed)
    rows = [f"{rng.randint(1, 50)} {rng.randint(1, 50)}" for _ in range(items)]
    return "\n".join([f"{10 * items} {items}", *rows])


def check(instance: Knapsack, solution: Solution) -> int:
    packed = [item for number, item in enumerate(instance.items) if number in solution["packed"]]
    if sum(weight for weight, _ in packed) > instance.capacity:
        raise Violation("the items weigh more than the capacity")
    return sum(value for _, value in packed)


def binary(m: Model, instance: Knapsack) -> Decoding:
    packs = [(m.bool_var(), weight, value) for weight, value in instance.items]
    m.add(total(weight * x for x, weight, _ in packs) <= instance.capacity)
    m.maximize(total(value * x for x, _, value in packs))
    return Decoding(lambda value: {"packed": [i for i, (x, _, _) in enumerate(packs) if value[x]]})


register_problem(
    Problem(
        "knapsack",
        "the most value that fits",
        read,
        check,
        {"binary": binary},
        "max",
        generate=generate,
    )
)
