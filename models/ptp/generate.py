"""Instances in the style of the random ones of Cappart et al. (2018)."""

import json
import math
import random

from cparena.backends import OptionError
from cparena.models.ptp.instance import NOWHERE, clock
from cparena.models.ptp.read import MAX_PATIENTS


def generate(
    seed: int,
    *,
    patients: int,
    vehicles: int = 2,
    hospitals: int = 2,
    categories: int = 1,
    hours: int = 8,
) -> str:
    """Appointments start within `hours` from 08h00. Travel times are rounded up."""
    sizes = (patients, vehicles, hospitals, categories)
    if not (all(1 <= size <= MAX_PATIENTS // 2 for size in sizes) and 1 <= hours <= 12):
        raise OptionError(
            f"each count must be from 1 to {MAX_PATIENTS // 2}, and hours from 1 to 12"
        )
    rng, depot = random.Random(seed), hospitals
    points = [
        (round(rng.uniform(-8, 8), 3), round(rng.uniform(-8, 8), 3))
        for _ in range(depot + 1 + patients)
    ]
    fleet = [
        {
            "id": len(points) + k, "canTake": sorted({k % categories, rng.randrange(categories)}),
            "start": depot, "end": depot, "capacity": rng.randint(3, 6),
            "availability": rng.choice([["07h00:23h00"], ["07h00:12h00", "13h00:23h00"]]),
        }
        for k in range(vehicles)
    ]  # fmt: skip
    people = []
    for k, home in enumerate(range(depot + 1, len(points))):
        start, end = rng.choices([(home, home), (home, NOWHERE), (NOWHERE, home)], [8, 1, 1])[0]
        people.append(
            {
                "id": len(points) + vehicles + k, "category": rng.randrange(categories),
                "load": rng.randint(1, 2), "start": start, "destination": rng.randrange(hospitals),
                "end": end, "rdvTime": clock(480 + rng.randrange(60 * hours)),
                "rdvDuration": clock(rng.randint(20, 120)), "srvDuration": clock(rng.randint(1, 4)),
            }
        )  # fmt: skip
    kinds = [0] * hospitals + [1] + [2] * patients
    fields = {
        "coordType": "Eucl",
        "sameVehicleBackward": False,
        "maxWaitTime": "00h30",
        "places": [
            {"id": k, "long": x, "lat": y, "category": kinds[k]} for k, (x, y) in enumerate(points)
        ],
        "vehicles": fleet,
        "patients": people,
        "distMatrix": [[math.ceil(math.dist(a, b)) for b in points] for a in points],
    }
    return (
        "{\n"
        + ",\n".join(f'  "{key}": {json.dumps(value)}' for key, value in fields.items())
        + "\n}\n"
    )
