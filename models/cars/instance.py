"""Car sequencing instances, in the format of CSPLib's problem 001."""

import random
from dataclasses import dataclass

from backends import OptionError
from models.files import Source, Tokens

MAX_CARS = 100_000
MAX_OPTIONS = 1000
_RATIOS = ((1, 2), (2, 3), (1, 3), (2, 5), (1, 5))  # those of the CSPLib files


@dataclass(frozen=True)
class Instance:
    ratios: tuple[tuple[int, int], ...]  # for each option: at most p cars in any block of q
    demand: dict[int, int]  # by class
    options: dict[int, tuple[int, ...]]  # by class: 0 or 1 for each option

    @property
    def cars(self) -> int:
        return sum(self.demand.values())


def read(source: Source) -> Instance:
    tokens = Tokens(source, [(n, text) for n, text in source.lines() if text[0] not in "#%"])
    cars = tokens.integer("the number of cars", 1, MAX_CARS)
    options = range(1, tokens.integer("the number of options", 1, MAX_OPTIONS) + 1)
    classes = tokens.integer("the number of classes", 1, MAX_CARS)
    header = tokens.line
    most = [tokens.integer(f"the most cars with option {k} in a block", 0) for k in options]
    blocks = [tokens.integer(f"the block length of option {k}", 1) for k in options]
    demand, needs = {}, {}
    for row in range(1, classes + 1):
        name = tokens.integer(f"the number of the class in row {row} of {classes}", 0)
        if name in demand:
            raise tokens.error(f"class {name} occurs twice")
        demand[name] = tokens.integer(f"the demand of class {name}", 0)
        needs[name] = tuple(tokens.integer(f"option {k} of class {name}", 0, 1) for k in options)
    tokens.end(f"{classes} classes")
    if sum(demand.values()) != cars:
        raise source.error(
            header, f"there are {cars} cars, but the classes add up to {sum(demand.values())}"
        )
    return Instance(tuple(zip(most, blocks, strict=True)), demand, needs)


def generate(seed: int, *, cars: int, load: float = 0.7) -> str:
    """Each of the five usual options is on about the share `load` of the cars that can have it."""
    if not (1 <= cars <= MAX_CARS and load >= 0):
        raise OptionError(f"it takes 1 to {MAX_CARS} cars, and a load of 0 or more")
    rng = random.Random(seed)
    built = [tuple(int(rng.random() < load * p / q) for p, q in _RATIOS) for _ in range(cars)]
    classes = [(number, built.count(kind), *kind) for number, kind in enumerate(sorted(set(built)))]
    rows = [(cars, len(_RATIOS), len(classes)), *zip(*_RATIOS, strict=True), *classes]
    return "".join(" ".join(map(str, row)) + "\n" for row in rows)
