"""The generator of section 5."""

import json
import random

from cparena.backends import OptionError
from cparena.models.robot.metrics import METRICS


def generate(
    seed: int,
    *,
    waste: int,
    collectors: int,
    capacity: int = 3,
    side: float = 1000,
    rounded: bool = True,
) -> str:
    """Waste and robot uniform in a square, and collectors uniform along its boundary.

    With `rounded`, the file has a matrix of distances rounded to integers, so optima are exact.
    """
    if waste < 0 or collectors < 1 or capacity < 1 or not 0 < side < 1e15:
        raise OptionError("it takes waste >= 0, collectors >= 1, capacity >= 1 and side > 0")
    if rounded and waste + collectors > 2000:
        raise OptionError("past 2,000 places, leave the matrix out with rounded = false")
    # The collectors come last, so that one seed gives the same floor for any number of them.
    rng = random.Random(f"{seed} {waste}")

    def place(x: float, y: float) -> tuple[float, float]:
        return float(f"{side * x:.6g}"), float(f"{side * y:.6g}")

    def on_boundary() -> tuple[float, float]:
        along = rng.random()
        return place(*rng.choice([(along, 0), (along, 1), (0, along), (1, along)]))

    points = [place(rng.random(), rng.random()) for _ in range(1 + waste)]
    points += [on_boundary() for _ in range(collectors)]
    fields: dict[str, object] = {
        "capacity": capacity,
        "start": points[0],
        "waste": points[1 : 1 + waste],
        "collectors": points[1 + waste :],
    }
    if rounded:
        fields["distances"] = [[METRICS["EUC_2D"](a, b) for b in points] for a in points]
    lines = [f'  "{key}": {json.dumps(value)}' for key, value in fields.items()]
    return "{\n" + ",\n".join(lines) + "\n}\n"
