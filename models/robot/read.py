"""Reads JSON and CSV instances, and tells the formats apart by content."""

import re

from cparena.backends import unknown_name
from cparena.models.files import CsvRow, InputError, JsonDocument, Source, read_csv
from cparena.models.robot.instance import Instance
from cparena.models.robot.metrics import Point
from cparena.models.robot.rules import (
    NO_COLLECTOR,
    checked_amount,
    checked_capacity,
    checked_distance,
)
from cparena.models.robot.tsplib import read_tsplib

_KINDS = ("start", "waste", "collector")
_TSPLIB_HEADER = re.compile(
    r"^[ \t]*(DIMENSION|EDGE_WEIGHT_TYPE)[ \t]*[:\s]", re.IGNORECASE | re.MULTILINE
)


def read(source: Source, *, capacity: int | None = None) -> Instance:
    """`capacity` replaces the file's own. A CSV file has none, and needs it."""
    if capacity is not None:
        checked_capacity(capacity, lambda cause: InputError(f"{source.name}: {cause}"))
    if source.text.lstrip().startswith(("{", "[")):
        return _read_json(JsonDocument.parse(source), capacity)
    if (rows := read_csv(source, ["kind", "x", "y"], ["amount"])) is not None:
        return _read_csv(source, rows, capacity)
    if _TSPLIB_HEADER.search(source.text, 0, 100_000):
        return read_tsplib(source, capacity)
    found = "not a robot instance" if source.text.strip() else "the file is empty"
    raise source.error(1, f"{found}: expected JSON, CSV with the columns kind, x and y, or TSPLIB")


def _point(document: JsonDocument) -> Point:
    x, y = document.items(2)
    return x.number(), y.number()


def _read_json(document: JsonDocument, capacity: int | None) -> Instance:
    required = ["start", "waste", "collectors", *(["capacity"] if capacity is None else [])]
    optional = {
        "capacity",
        "distances",
        "amounts",
        "forbidden_turns",
        "load",
        "barred_first",
        "name",
        "comment",
    }
    fields = document.fields(required, optional - set(required))
    if capacity is None:
        capacity = checked_capacity(fields["capacity"].integer(), fields["capacity"].error)
    waste, collectors = fields["waste"].items(), fields["collectors"].items()
    if not collectors:
        raise fields["collectors"].error(NO_COLLECTOR)
    points = tuple(map(_point, [fields["start"], *waste, *collectors]))
    amounts = (1,) * len(waste)
    if "amounts" in fields:
        amounts = tuple(
            checked_amount(entry.integer(), capacity, f"waste {number}", entry.error)
            for number, entry in enumerate(fields["amounts"].items(len(waste)), 1)
        )
    matrix = None
    if "distances" in fields:
        matrix = tuple(
            tuple(checked_distance(entry.number(), entry.error) for entry in row.items(len(points)))
            for row in fields["distances"].items(len(points))
        )
    turns = set()
    for turn in fields["forbidden_turns"].items() if "forbidden_turns" in fields else ():
        origin, via, target = places = [entry.integer() for entry in turn.items(3)]
        if not all(0 <= place < len(points) for place in places):
            raise turn.error(f"the turn {places} names a place outside 0..{len(points) - 1}")
        turns.add((origin, via, target))
    firsts = fields["barred_first"].items() if "barred_first" in fields else ()
    barred = frozenset(entry.integer(1, len(points) - 1) for entry in firsts)
    load = fields["load"].integer(0, capacity) if "load" in fields else 0
    return Instance(
        capacity,
        amounts,
        len(collectors),
        points,
        matrix,
        "euclidean",
        frozenset(turns),
        load,
        barred,
    )


def _read_csv(source: Source, rows: list[CsvRow], capacity: int | None) -> Instance:
    if capacity is None:
        raise source.error(1, "a CSV file has no capacity: give one with --capacity")
    points: dict[str, list[Point]] = {kind: [] for kind in _KINDS}
    amounts: list[int] = []
    for row in rows:
        kind = row.cells["kind"].lower()
        if kind not in _KINDS:
            raise row.error(unknown_name("kind", row.cells["kind"], _KINDS))
        if kind == "start" and points[kind]:
            raise row.error("there is a second start")
        points[kind].append((row.number("x"), row.number("y")))
        if kind == "waste":
            amount = row.integer("amount") if row.cells.get("amount") else 1
            amounts.append(checked_amount(amount, capacity, f"waste {len(amounts) + 1}", row.error))
    if not points["start"]:
        raise source.error(source.last_line, "there is no row of the kind start")
    if not points["collector"]:
        raise source.error(source.last_line, NO_COLLECTOR)
    ordered = tuple(point for kind in _KINDS for point in points[kind])
    return Instance(capacity, tuple(amounts), len(points["collector"]), ordered)
