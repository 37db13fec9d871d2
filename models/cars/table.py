"""The cars in the order of the line, with their options."""

from cparena.models.cars.instance import Instance
from cparena.models.problem import Solution, Table


def tabulate(instance: Instance, solution: Solution) -> Table:
    for position, name in enumerate(solution["sequence"]):
        options = {f"option {k}": own for k, own in enumerate(instance.options[name], 1)}
        yield {"position": position, "class": name, **options}
