"""Small wards in the style of Curtois and Qu's."""

import random

from cparena.backends import OptionError
from cparena.models.rostering.read import MAX_DAYS, MAX_STAFF


def generate(seed: int, *, staff: int, days: int = 14, shifts: int = 2, load: float = 0.65) -> str:
    """Each day needs about the share `load` of the staff. No shift may follow a later one."""
    if not (
        1 <= staff <= MAX_STAFF and 1 <= days <= MAX_DAYS and 1 <= shifts <= 32 and 0 <= load <= 1
    ):
        raise OptionError(
            f"it takes 1 to {MAX_STAFF} staff, 1 to {MAX_DAYS} days, 1 to 32 shifts, "
            "and a load from 0 to 1"
        )
    rng = random.Random(seed)
    kinds, people = [f"S{k}" for k in range(shifts)], [f"P{k}" for k in range(staff)]
    limits = "|".join(f"{kind}={days}" for kind in kinds)
    contract = f"{limits},{480 * (days * 2 // 3)},{480 * (days * 2 // 5)},5,2,2,{(days + 7) // 14}"

    def requests(share: float) -> list[str]:
        asked = [(who, day) for who in people for day in range(days) if rng.random() < share]
        return [f"{who},{day},{rng.choice(kinds)},{rng.randint(1, 3)}" for who, day in asked]

    def needed() -> int:
        return sum(rng.random() < load / shifts for _ in people)

    sections = {
        "HORIZON": [str(days)],
        "SHIFTS": [f"{kind},480,{'|'.join(kinds[:k])}" for k, kind in enumerate(kinds)],
        "STAFF": [f"{who},{contract}" for who in people],
        "DAYS_OFF": [f"{who},{rng.randrange(days)}" for who in people],
        "SHIFT_ON_REQUESTS": requests(0.2),
        "SHIFT_OFF_REQUESTS": requests(0.1),
        "COVER": [f"{day},{kind},{needed()},100,1" for day in range(days) for kind in kinds],
    }
    return "\n".join("\n".join([f"SECTION_{name}", *rows, ""]) for name, rows in sections.items())
