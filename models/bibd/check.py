"""The rules of a design, tested on the instance alone."""

import itertools

from cparena.models.bibd.instance import Instance
from cparena.models.files import JsonDocument
from cparena.models.problem import Solution, Violation


def read_solution(document: JsonDocument) -> Solution:
    return {"matrix": document.fields(["matrix"], None)["matrix"].matrix()}


def check(instance: Instance, solution: Solution) -> None:
    matrix = solution["matrix"]
    if len(matrix) != instance.v or any(
        len(row) != instance.b or not set(row) <= {0, 1} for row in matrix
    ):
        raise Violation(f"the matrix must have {instance.v} rows of {instance.b} zeros and ones")
    blocks = [{block for block, cell in enumerate(row) if cell} for row in matrix]
    for number, own in enumerate(blocks):
        if len(own) != instance.r:
            raise Violation(f"object {number} is in {len(own)} blocks, not {instance.r}")
    for block in range(instance.b):
        if (size := sum(block in own for own in blocks)) != instance.k:
            raise Violation(f"block {block} has {size} objects, not {instance.k}")
    for first, second in itertools.combinations(range(instance.v), 2):
        if (shared := len(blocks[first] & blocks[second])) != instance.shared:
            raise Violation(
                f"objects {first} and {second} share {shared} blocks, not {instance.shared}"
            )
