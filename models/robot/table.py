"""The route as a list of stops."""

from cparena.models.problem import Solution, Table
from cparena.models.robot.instance import START, Instance


def tabulate(instance: Instance, solution: Solution) -> Table:
    load, distance, last = instance.load, 0.0, START
    for step, place in enumerate(solution["route"]):
        action = "start" if place == START else "collect" if place in instance.waste else "empty"
        load = 0 if action == "empty" else load + (action == "collect" and instance.amount(place))
        distance, last = distance + (step and instance.distance(last, place)), place
        point = dict(zip("xy", instance.points[place], strict=False)) if instance.points else {}
        yield {
            "step": step, "place": place, **point, "action": action, "load": load,
            "distance so far": round(distance, 6),
        }  # fmt: skip
