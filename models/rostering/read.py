"""The text format of Curtois and Qu: sections of comma-separated rows."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from cparena.backends import unknown_name
from cparena.models.files import InputError, Source
from cparena.models.rostering.instance import Cover, Employee, Instance, Request, Shift

MAX_DAYS = 10_000
MAX_SHIFTS = 1000
MAX_STAFF = 10_000

# The fewest and most fields of a row.
_SECTIONS = {
    "HORIZON": (1, 1), "SHIFTS": (2, 3), "STAFF": (8, 8), "DAYS_OFF": (1, MAX_DAYS + 1),
    "SHIFT_ON_REQUESTS": (4, 4), "SHIFT_OFF_REQUESTS": (4, 4), "COVER": (5, 5),
}  # fmt: skip
_LIMITS = (
    "the most minutes", "the least minutes", "the most shifts in a row",
    "the fewest shifts in a row", "the fewest days off in a row", "the most weekends",
)  # fmt: skip


@dataclass(frozen=True)
class _Row:
    source: Source
    line: int
    cells: list[str]

    def error(self, cause: str) -> InputError:
        return self.source.error(self.line, cause)

    def count(self, word: str, role: str, below: float = float("inf")) -> int:
        value = self.source.integer(word.strip(), self.line, role)
        if value < 0:
            raise self.error(f"{role} must be at least 0, not {value}")
        if value >= below:
            raise self.error(f"{role} must be below {below:,}, not {value}")
        return value

    def lookup(self, word: str, kind: str, numbers: Mapping[str, int]) -> int:
        if word.strip() not in numbers:
            raise self.error(unknown_name(kind, word.strip()[:40], numbers)[:300])
        return numbers[word.strip()]


def read(source: Source, *, fairness: int = 0) -> Instance:
    """`fairness` weighs the square of each employee's number of unmet requests."""
    if fairness < 0:
        raise InputError(f"{source.name}: fairness must be at least 0, not {fairness}")
    sections = _sections(source)
    horizon, *more = sections["HORIZON"]
    for row in more:
        raise row.error("the horizon is given twice")
    days = horizon.count(horizon.cells[0], "the horizon", MAX_DAYS + 1)
    if not days:
        raise horizon.error("the horizon must be at least 1 day")
    kinds = _numbered(sections["SHIFTS"], "shift", MAX_SHIFTS)
    people = _numbered(sections["STAFF"], "employee", MAX_STAFF)
    shifts = tuple(
        Shift(
            row.cells[0],
            row.count(row.cells[1], "the length of a shift"),
            frozenset(row.lookup(word, "shift", kinds) for word in _parts(row.cells[2:])),
        )
        for row in sections["SHIFTS"]
    )
    staff = [_employee(row, kinds, days) for row in sections["STAFF"]]
    for row in sections["DAYS_OFF"]:
        who = row.lookup(row.cells[0], "employee", people)
        free = {row.count(word, "a day", days) for word in row.cells[1:]}
        staff[who] = replace(staff[who], days_off=staff[who].days_off | free)
    requests = tuple(
        Request(
            row.lookup(row.cells[0], "employee", people),
            row.count(row.cells[1], "a day", days),
            row.lookup(row.cells[2], "shift", kinds),
            wanted,
            row.count(row.cells[3], "a weight"),
        )
        for wanted, name in ((True, "SHIFT_ON_REQUESTS"), (False, "SHIFT_OFF_REQUESTS"))
        for row in sections[name]
    )
    cover = _cover(sections["COVER"], list(kinds), days)
    return Instance(days, shifts, tuple(staff), requests, cover, fairness)


def _sections(source: Source) -> dict[str, list[_Row]]:
    sections: dict[str, list[_Row]] = {}
    name = None
    for line, text in source.lines():
        text = text.rstrip(",; \t")  # a spreadsheet pads rows with empty cells
        separator = next((mark for mark in ",;" if mark in text), "\t")
        row = _Row(source, line, [cell.strip().strip('"') for cell in text.split(separator)])
        if not text or text.lstrip('"').startswith("#"):
            continue
        if text.upper().startswith("SECTION_"):
            name = text.upper().removeprefix("SECTION_")
            if name not in _SECTIONS:
                raise row.error(unknown_name("section", name[:40], _SECTIONS))
            if name in sections:
                raise row.error(f"SECTION_{name} occurs twice")
            sections[name] = []
        elif name is None:
            raise row.error("not a rostering instance: expected SECTION_HORIZON")
        elif not _SECTIONS[name][0] <= len(row.cells) <= _SECTIONS[name][1]:
            raise row.error(
                f"a row of SECTION_{name} has {_SECTIONS[name][1]} fields, not {len(row.cells)}"
            )
        else:
            sections[name].append(row)
    for name in ("HORIZON", "SHIFTS", "STAFF", "COVER"):
        if not sections.get(name):
            raise source.error(source.last_line, f"SECTION_{name} is missing or empty")
    return {name: sections.get(name, []) for name in _SECTIONS}


def _parts(cells: Iterable[str]) -> list[str]:
    return [part for cell in cells for part in cell.split("|") if part.strip()]


def _numbered(rows: list[_Row], kind: str, most: int) -> dict[str, int]:
    numbers: dict[str, int] = {}
    for row in rows:
        if not row.cells[0] or row.cells[0] in numbers:
            raise row.error(f"the {kind} id {row.cells[0]!r} is empty or occurs twice")
        if len(numbers) == most:
            raise row.error(f"past the limit of {most:,} {kind}s")
        numbers[row.cells[0]] = len(numbers)
    return numbers


def _employee(row: _Row, kinds: Mapping[str, int], days: int) -> Employee:
    most: dict[int, int] = {}
    for part in _parts(row.cells[1:2]):
        name, _, count = part.partition("=")
        if (shift := row.lookup(name, "shift", kinds)) in most:
            raise row.error(f"the shift {name.strip()!r} has two limits")
        most[shift] = row.count(count, f"the most {name.strip()} shifts")
    a, b, c, d, e, f = map(row.count, row.cells[2:], _LIMITS)
    if b > a:
        raise row.error(f"the least minutes, {b}, are above the most, {a}")
    return Employee(
        row.cells[0], tuple(most.get(k, days) for k in kinds.values()), a, b, c, d, e, f
    )


def _cover(rows: list[_Row], names: list[str], days: int) -> tuple[Cover, ...]:
    """Every day and shift needs a row, since nothing else shows that a file was cut short."""
    kinds = {name: number for number, name in enumerate(names)}
    cover: dict[tuple[int, int], Cover] = {}
    for row in rows:
        day, shift = (
            row.count(row.cells[0], "a day", days),
            row.lookup(row.cells[1], "shift", kinds),
        )
        if (day, shift) in cover:
            raise row.error(f"the cover of shift {names[shift]} on day {day} occurs twice")
        needed = row.count(row.cells[2], "a requirement", MAX_STAFF + 1)
        under, over = (row.count(word, "a weight") for word in row.cells[3:])
        cover[day, shift] = Cover(day, shift, needed, under, over)
    for day in range(days):
        for shift, name in enumerate(names):
            if (day, shift) not in cover:
                raise rows[-1].error(
                    f"the cover of shift {name} on day {day} is missing. Is the file cut short?"
                )
    return tuple(cover[key] for key in sorted(cover))
