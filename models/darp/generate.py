"""Instances by the recipe of Cordeau's (2006) set a."""

import random

from cparena.backends import OptionError
from cparena.models.darp.read import MAX_REQUESTS, MAX_VEHICLES


def generate(seed: int, *, requests: int, vehicles: int = 2, capacity: int = 3) -> str:
    """Half the requests have 15 minutes for their drop, and half for their pickup."""
    if not (0 <= requests <= MAX_REQUESTS and 1 <= vehicles <= MAX_VEHICLES and capacity >= 1):
        raise OptionError(
            f"it takes up to {MAX_REQUESTS} requests, 1 to {MAX_VEHICLES} vehicles, "
            "and capacity >= 1"
        )
    rng, horizon = random.Random(seed), max(240, 60 * requests // vehicles)
    rows = [f"{vehicles} {requests} {horizon} {capacity} 30", f"0 0.000 0.000 0 0 0 {horizon}"]
    for stop in range(2 * requests):
        is_pickup, outbound = stop < requests, stop % requests < requests // 2
        opens = rng.randint(60, horizon - 75)
        window = f"{opens} {opens + 15}" if is_pickup != outbound else f"0 {horizon}"
        place = f"{rng.uniform(-10, 10):.3f} {rng.uniform(-10, 10):.3f}"
        rows.append(f"{stop + 1} {place} 3 {1 if is_pickup else -1} {window}")
    return "\n".join([*rows, f"{2 * requests + 1} 0.000 0.000 0 0 0 {horizon}", ""])
