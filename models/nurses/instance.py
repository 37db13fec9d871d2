"""NSPLib instances (Vanhoucke and Maenhout), of which the paper uses only the cover."""

import random
from dataclasses import dataclass

from cparena.backends import OptionError
from cparena.models.files import InputError, Source, Tokens

SHIFTS = DAY, EVENING, NIGHT, OFF = range(4)
MAX_NURSES = 10_000
MAX_DAYS = 1000


@dataclass(frozen=True)
class Instance:
    """A ward of equal nurses, and the cover that it needs."""

    nurses: int
    cover: tuple[tuple[int, ...], ...]  # for each day, the fewest nurses on each shift


def read(source: Source, *, repeat: int | None = None) -> Instance:
    """`repeat` chains the file's days. By default one week is repeated to the paper's four."""
    tokens = Tokens(source, source.lines())
    nurses = tokens.integer("the number of nurses", 1, MAX_NURSES)
    days = tokens.integer("the number of days", 1, MAX_DAYS)
    tokens.integer("the number of shifts (day, evening, night and off)", len(SHIFTS), len(SHIFTS))
    cover = tuple(
        tuple(tokens.integer(f"a cover of day {day + 1}", 0) for _ in SHIFTS) for day in range(days)
    )
    if tokens.has_more():
        for nurse in range(1, nurses + 1):
            for _ in range(days * len(SHIFTS)):
                tokens.number(f"a preference of nurse {nurse}")
        tokens.end(f"the preferences of {nurses} nurses")
    if repeat is None:
        repeat = 4 if days == 7 else 1
    if not 1 <= repeat <= MAX_DAYS // days:
        raise InputError(
            f"{source.name}: repeat must be from 1 to {MAX_DAYS // days}, not {repeat}"
        )
    return Instance(nurses, cover * repeat)


def generate(seed: int, *, nurses: int, days: int = 28, load: float = 0.5) -> str:
    """Each day, about the share `load` of the nurses is needed. It writes no preferences."""
    if not (1 <= nurses <= MAX_NURSES and 1 <= days <= MAX_DAYS and 0 <= load <= 1):
        raise OptionError(
            f"it takes 1 to {MAX_NURSES} nurses, 1 to {MAX_DAYS} days, and a load from 0 to 1"
        )
    rng, lines = random.Random(seed), [f"{nurses} {days} {len(SHIFTS)}"]
    for _ in range(days):
        needed = rng.choices(SHIFTS, [5 * load, 3 * load, 2 * load, 10 * (1 - load)], k=nurses)
        lines.append(
            " ".join([*(str(needed.count(shift)) for shift in (DAY, EVENING, NIGHT)), "0"])
        )
    return "\n".join(lines) + "\n"
