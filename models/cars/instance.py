"""Car sequencing instances, in the format of CSPLib's problem 001."""

import random
import re
from dataclasses import dataclass

from cparena.backends import OptionError, unknown_name
from cparena.models.files import Source, Tokens

MAX_CARS = 100_000
MAX_OPTIONS = 1000
_RATIOS = ((1, 2), (2, 3), (1, 3), (2, 5), (1, 5))  # those of the CSPLib files
_HEADING = re.compile(r"#\s*problem\s+(\d\S*)", re.IGNORECASE)

Lines = list[tuple[int, str]]


@dataclass(frozen=True)
class Instance:
    """The cars to build by class, and how many with each option a station can take."""

    ratios: tuple[tuple[int, int], ...]  # for each option: at most p cars in any block of q
    demand: dict[int, int]  # by class
    options: dict[int, tuple[int, ...]]  # by class: 0 or 1 for each option

    @property
    def cars(self) -> int:
        return sum(self.demand.values())


def sections(source: Source) -> dict[str, Lines]:
    """The rows under each heading `# Problem NAME`, with a slash in a name read as a hyphen."""
    found: dict[str, Lines] = {}
    rows: Lines = []
    for number, text in source.lines():
        if heading := _HEADING.match(text):
            if (name := heading[1].replace("/", "-")) in found:
                raise source.error(number, f"the problem {heading[1]} occurs twice")
            rows = found[name] = []
        elif text[0] not in "#%":
            rows.append((number, text))
    return found


def read(source: Source, *, instance: str | int | None = None) -> Instance:
    """`instance` picks one from a file of several, such as CSPLib's data.txt."""
    named = sections(source)
    if not named and instance is None:
        return _read_one(
            source, [(n, text) for n, text in source.lines() if text[0] not in "#%"], False
        )
    if instance is None and len(named) > 1:
        raise source.error(
            1,
            f"it holds {len(named)} instances: pick one with --instance, "
            f"such as {next(iter(named))}",
        )
    name = next(iter(named)) if instance is None else str(instance).replace("/", "-")
    if name not in named:
        raise source.error(1, unknown_name("instance", instance, named))
    # CSPLib prints its first nine without their two lines of ratios: a class comes second.
    rows = named[name]
    widths = [len(text.split()) for _, text in rows[:2]]
    return _read_one(
        source, rows, widths == [3, 2 + len(_RATIOS)] and rows[0][1].split()[1] == str(len(_RATIOS))
    )


def _read_one(source: Source, rows: Lines, usual_ratios: bool) -> Instance:
    tokens = Tokens(source, rows)
    cars = tokens.integer("the number of cars", 1, MAX_CARS)
    options = range(1, tokens.integer("the number of options", 1, MAX_OPTIONS) + 1)
    classes = tokens.integer("the number of classes", 1, MAX_CARS)
    header = tokens.line
    ratios: tuple[tuple[int, int], ...] = _RATIOS
    if not usual_ratios:
        most = [tokens.integer(f"the most cars with option {k} in a block", 0) for k in options]
        blocks = [tokens.integer(f"the block length of option {k}", 1) for k in options]
        ratios = tuple(zip(most, blocks, strict=True))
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
    return Instance(ratios, demand, needs)


def generate(seed: int, *, cars: int, load: float = 0.7) -> str:
    """Each of the five usual options is on about the share `load` of the cars that can have it."""
    if not (1 <= cars <= MAX_CARS and load >= 0):
        raise OptionError(f"it takes 1 to {MAX_CARS} cars, and a load of 0 or more")
    rng = random.Random(seed)
    built = [tuple(int(rng.random() < load * p / q) for p, q in _RATIOS) for _ in range(cars)]
    kinds = dict(enumerate(sorted(set(built))))
    return write(
        Instance(_RATIOS, {name: built.count(kind) for name, kind in kinds.items()}, kinds)
    )


def write(instance: Instance) -> str:
    classes = [(name, count, *instance.options[name]) for name, count in instance.demand.items()]
    rows = [
        (instance.cars, len(instance.ratios), len(classes)),
        *zip(*instance.ratios, strict=True),
        *classes,
    ]
    return "".join(" ".join(map(str, row)) + "\n" for row in rows)
