"""The rules of a sequence, tested on the instance alone."""

from collections import Counter
from collections.abc import Iterator

from cparena.models.cars.instance import Instance
from cparena.models.files import JsonDocument
from cparena.models.problem import Solution, Violation


def read_solution(document: JsonDocument) -> Solution:
    fields = document.fields(["sequence"], None)
    declared = {"violations": fields["violations"].integer()} if "violations" in fields else {}
    return {"sequence": [car.integer() for car in fields["sequence"].items()], **declared}


def check(instance: Instance, solution: Solution) -> int | None:
    """A solution that declares its `violations` may overload stations by just that many cars."""
    sequence = solution["sequence"]
    built: Counter[int] = Counter(sequence)
    for name in [*instance.demand, *built]:
        if built[name] != instance.demand.get(name, 0):
            raise Violation(
                f"class {name} is built {built[name]} times, not {instance.demand.get(name, 0)}"
            )
    if "violations" not in solution:
        for words in explain(instance, solution):
            raise Violation(words)
        return None
    violations = sum(surplus for _, _, surplus in overloads(instance, sequence))
    if violations != solution["violations"]:
        raise Violation(f"it declares {solution['violations']} violations, but has {violations}")
    return violations


def overloads(instance: Instance, sequence: list[int]) -> Iterator[tuple[int, int, int]]:
    """For each overloaded block: the option, its first position, and the cars too many."""
    for option, (most, block) in enumerate(instance.ratios):
        for first in range(max(len(sequence) - block, 0) + 1):
            count = sum(instance.options[name][option] for name in sequence[first : first + block])
            if count > most:
                yield option, first, count - most


def explain(instance: Instance, solution: Solution) -> list[str]:
    lines = []
    for option, first, surplus in overloads(instance, solution["sequence"]):
        most, block = instance.ratios[option]
        lines.append(
            f"option {option + 1} is on {most + surplus} of the {block} cars from position "
            f"{first}, and may be on {most}"
        )
    return lines
