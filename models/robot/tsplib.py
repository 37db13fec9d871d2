"""TSPLIB and VRPLIB files. The depot is both the start and the only collector."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection
from typing import TypeVar

from cparena.backends import unknown_name
from cparena.models.files import Source, Tokens
from cparena.models.robot.instance import Instance
from cparena.models.robot.metrics import TSPLIB_METRICS, Point
from cparena.models.robot.rules import (
    NO_COLLECTOR,
    checked_amount,
    checked_capacity,
    checked_distance,
)

T = TypeVar("T")

MAX_NODES = 1_000_000

# The columns of row i of n. A triangle by columns is the other triangle by rows.
_LAYOUTS: dict[str, Callable[[int, int], range]] = {
    "FULL_MATRIX": lambda i, n: range(n),
    "UPPER_ROW": lambda i, n: range(i + 1, n),
    "LOWER_ROW": lambda i, n: range(i),
    "UPPER_DIAG_ROW": lambda i, n: range(i, n),
    "LOWER_DIAG_ROW": lambda i, n: range(i + 1),
    "LOWER_COL": lambda i, n: range(i + 1, n),
    "UPPER_COL": lambda i, n: range(i),
    "LOWER_DIAG_COL": lambda i, n: range(i, n),
    "UPPER_DIAG_COL": lambda i, n: range(i + 1),
}
_HEADERS = (
    "NAME", "COMMENT", "TYPE", "DIMENSION", "CAPACITY", "VEHICLES", "EDGE_WEIGHT_TYPE",
    "EDGE_WEIGHT_FORMAT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE",
)  # fmt: skip
_SECTIONS = (
    "NODE_COORD_SECTION", "EDGE_WEIGHT_SECTION", "DISPLAY_DATA_SECTION", "DEMAND_SECTION",
    "DEPOT_SECTION",
)  # fmt: skip
# Known from other dialects. Leaving one out would solve a quite different problem.
_NOT_HONOURED = (
    "DISTANCE", "SERVICE_TIME", "VEHICLES_MAX_DISTANCE", "VEHICLES_MAX_DURATION",
    "EDGE_DATA_FORMAT", "EDGE_DATA_SECTION", "FIXED_EDGES", "FIXED_EDGES_SECTION",
    "TIME_WINDOW_SECTION", "SERVICE_TIME_SECTION", "RELEASE_TIME_SECTION", "BACKHAUL_SECTION",
    "PICKUP_AND_DELIVERY_SECTION", "PRIZE_SECTION", "CAPACITY_SECTION",
)  # fmt: skip
_KEYWORD = re.compile(r"(?!(?:nan|inf|infinity)\b)([A-Z][A-Z_0-9]*)\s*:?\s*(.*)", re.IGNORECASE)


class _File:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.headers: dict[str, tuple[int, str]] = {}
        self.sections: dict[str, list[tuple[int, str]]] = {}
        body = None
        for line, text in source.lines():
            if not (match := _KEYWORD.fullmatch(text)):
                if body is None:
                    raise source.error(line, f"expected a keyword, not {text[:40]!r}")
                body.append((line, text))
                continue
            key = match[1].upper()
            if key == "EOF":
                break
            if key in _NOT_HONOURED:
                raise source.error(
                    line, f"{key} changes the problem, and is not honoured: remove it to go on"
                )
            if key not in _HEADERS + _SECTIONS:
                raise source.error(
                    line, unknown_name("keyword", match[1][:40], _HEADERS + _SECTIONS)
                )
            if key in self.headers and key != "COMMENT":
                raise source.error(line, f"{key} occurs twice")
            self.headers[key] = (line, match[2])
            body = self.sections.setdefault(key, [(line, match[2])]) if key in _SECTIONS else None

    def tokens(self, key: str) -> Tokens:
        if key not in self.headers:
            raise self.source.error(self.source.last_line, f"{key} is missing")
        return Tokens(
            self.source, self.sections.get(key, [self.headers[key]]), self.headers[key][0]
        )

    def word(self, key: str, known: Collection[str]) -> str:
        tokens = self.tokens(key)
        word = next(iter(self.headers[key][1].upper().split()), "")
        if word not in known:
            raise tokens.error(unknown_name(key, word, known))
        return word

    def by_node(self, section: str, count: int, read: Callable[[Tokens, int], T]) -> dict[int, T]:
        """The entries of a section by node, counting from 0."""
        tokens, entries = self.tokens(section), {}
        for row in range(1, count + 1):
            node = tokens.integer(f"the id in row {row} of {count} of {section}", 1, count)
            if node - 1 in entries:
                raise tokens.error(f"node {node} occurs twice in {section}")
            entries[node - 1] = read(tokens, node)
        tokens.end(f"the {count} nodes of DIMENSION")
        return entries


def read_tsplib(source: Source, capacity: int | None) -> Instance:
    file = _File(source)
    kind = file.word("TYPE", ("TSP", "ATSP", "CVRP", "ACVRP")) if "TYPE" in file.headers else ""
    count = file.tokens("DIMENSION").integer("DIMENSION", 1, MAX_NODES)
    metric = file.word("EDGE_WEIGHT_TYPE", [*TSPLIB_METRICS, "EXPLICIT"])
    matrix = _matrix(file, count) if metric == "EXPLICIT" else None
    section = "NODE_COORD_SECTION"
    if matrix is not None and section not in file.sections:
        section = "DISPLAY_DATA_SECTION"
    points = (
        file.by_node(section, count, _point) if matrix is None or section in file.sections else None
    )
    if capacity is None and "CAPACITY" in file.headers:
        tokens = file.tokens("CAPACITY")
        capacity = checked_capacity(tokens.integer("CAPACITY"), tokens.error)
    is_vrp = kind.endswith("CVRP")
    depot = _depot(file, count) if "DEPOT_SECTION" in file.sections or is_vrp else 0
    waste = [node for node in range(count) if node != depot]
    amounts = (1,) * len(waste)
    if "DEMAND_SECTION" in file.sections or is_vrp:

        def demand(tokens: Tokens, node: int) -> int:
            amount = tokens.integer(f"the demand of node {node}")
            limit = capacity or max(amount, 0)
            return checked_amount(amount, limit, f"the waste at node {node}", tokens.error)

        demands = file.by_node("DEMAND_SECTION", count, demand)
        amounts = tuple(demands[node] for node in waste)
    order = [depot, *waste, depot]
    return Instance(
        capacity=capacity or max(sum(amounts), 1),
        amounts=amounts,
        collector_count=1,
        points=None if points is None else tuple(points[node] for node in order),
        matrix=None if matrix is None else tuple(tuple(matrix[a][b] for b in order) for a in order),
        metric="euclidean" if matrix is not None else metric,
        caveats=_caveats(file),
    )


def _caveats(file: _File) -> tuple[str, ...]:
    if "VEHICLES" not in file.headers:
        return ()
    fleet = file.headers["VEHICLES"][1][:20]
    return (f"VEHICLES : {fleet} is not honoured, as the robot may make any number of trips",)


def _point(tokens: Tokens, node: int) -> Point:
    return tokens.number(f"x of node {node}"), tokens.number(f"y of node {node}")


def _depot(file: _File, count: int) -> int:
    tokens = file.tokens("DEPOT_SECTION")
    depot = tokens.integer("the depot", -1, count)
    if depot < 1:
        raise tokens.error(f"DEPOT_SECTION names no depot: {NO_COLLECTOR}")
    words = [word for _, text in file.sections["DEPOT_SECTION"] for word in text.split()]
    if words[1:] not in ([], ["-1"]):
        raise tokens.error("DEPOT_SECTION must hold one depot, then -1")
    return depot - 1


def _matrix(file: _File, count: int) -> list[list[float]]:
    layout = file.word("EDGE_WEIGHT_FORMAT", _LAYOUTS)
    tokens = file.tokens("EDGE_WEIGHT_SECTION")
    # Read first and allocate after, so that a false DIMENSION takes no memory.
    rows = []
    for i in range(count):
        role = f"a distance of node {i + 1} of {count}"
        rows.append([_distance(tokens, role, i == j) for j in _LAYOUTS[layout](i, count)])
    tokens.end(f"a {layout} of DIMENSION {count} holds")
    matrix: list[list[float]] = [[0] * count for _ in range(count)]
    for i, row in enumerate(rows):
        for j, distance in zip(_LAYOUTS[layout](i, count), row, strict=True):
            matrix[i][j] = distance
            if layout != "FULL_MATRIX":
                matrix[j][i] = distance
    return matrix


def _distance(tokens: Tokens, role: str, on_diagonal: bool) -> float:
    distance = tokens.number(role)  # the diagonal often holds a placeholder
    return 0 if on_diagonal else checked_distance(distance, tokens.error)
