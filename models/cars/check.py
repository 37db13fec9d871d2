"""The rules of a sequence, tested on the instance alone."""

from collections import Counter

from models.cars.instance import Instance
from models.files import JsonDocument
from models.problem import Solution, Violation


def read_solution(document: JsonDocument) -> Solution:
    return {
        "sequence": [
            car.integer() for car in document.fields(["sequence"], None)["sequence"].items()
        ]
    }


def check(instance: Instance, solution: Solution) -> None:
    sequence = solution["sequence"]
    built: Counter[int] = Counter(sequence)
    for name in [*instance.demand, *built]:
        if built[name] != instance.demand.get(name, 0):
            raise Violation(
                f"class {name} is built {built[name]} times, not {instance.demand.get(name, 0)}"
            )
    for option, (most, block) in enumerate(instance.ratios):
        for first in range(len(sequence)):
            count = sum(instance.options[name][option] for name in sequence[first : first + block])
            if count > most:
                raise Violation(
                    f"option {option + 1} is on {count} of the {block} cars from position {first}, "
                    f"and may be on {most}"
                )
