"""What a program has claimed so far, from the lines that it prints."""

from __future__ import annotations

import json
import math
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from cparena.backends import SolverError, Status
from cparena.models.files.plain_json import plain
from cparena.models.problem import Sense

_KEYS = ("objective", "solution", "bound", "status")
_STATUSES = {own.value: own for own in Status} | {
    "sat": Status.FEASIBLE,
    "satisfiable": Status.FEASIBLE,
    "unsat": Status.INFEASIBLE,
    "unsatisfiable": Status.INFEASIBLE,
}


class Answer(NamedTuple):
    seconds: float
    objective: float | None
    solution: Any


@dataclass(frozen=True)
class Claims:
    """Each holds all that still stands, so that a slow checker may skip to the last."""

    seconds: float = 0
    answer: Answer | None = None
    bound: float | None = None
    status: Status | None = None


@dataclass
class LineReader:
    sense: Sense
    parse: Callable[[str], Any] | None
    claims: Claims = Claims()
    counters: dict[str, float] = field(default_factory=dict)  # its other numbers, the last of each

    def read(self, line: str, seconds: float) -> bool:
        """Whether it adds to the claims."""
        if not (fields := self._fields(line)):
            return False
        for name, value in fields.items():
            if name not in _KEYS and type(value) in (int, float):
                self.counters[name] = value
        old, sign = self.claims, -1 if self.sense == "max" else 1
        objective, bound = (_number(fields.get(key), key, line) for key in ("objective", "bound"))
        new = Answer(seconds, objective, fields.get("solution"))
        changes: dict[str, Any] = {}
        if (objective, new.solution) != (None, None) and self._may_beat(new, old.answer, sign):
            changes["answer"] = new
        if bound is not None and (old.bound is None or sign * bound > sign * old.bound):
            changes["bound"] = bound
        status = _STATUSES.get(str(fields.get("status")).strip().lower())
        if status not in (None, old.status) and old.status not in ("optimal", "infeasible"):
            changes["status"] = status
        self.claims = replace(old, seconds=seconds, **changes) if changes else old
        return bool(changes)

    def _may_beat(self, new: Answer, old: Answer | None, sign: int) -> bool:
        if old is None:
            return True
        if self.sense == "satisfy" or (new.objective == old.objective is not None):
            return old.solution is None and new.solution is not None
        if new.objective is None or old.objective is None:
            return True  # only the checker can tell
        return sign * new.objective < sign * old.objective

    def _fields(self, line: str) -> dict[str, Any] | None:
        found = None
        if line.startswith("{"):
            with suppress(ValueError, RecursionError):
                found = _with_known_keys_lowered(json.loads(line))
        if self.parse is None or (found and not found.keys().isdisjoint(_KEYS)):
            return found
        try:
            parsed = self.parse(line)
        except Exception as error:
            raise SolverError(f"parse fails on {line[:80]!r}: {error!r}") from error
        if parsed and not isinstance(parsed, Mapping):
            raise SolverError(f"parse must give a dictionary or None, not {parsed!r}")
        return _with_known_keys_lowered(plain(parsed)) if parsed else found


def _with_known_keys_lowered(fields: Mapping[Any, Any]) -> dict[str, Any]:
    return {
        str(key).lower() if str(key).lower() in _KEYS else str(key): value
        for key, value in fields.items()
    }


def _number(value: Any, role: str, line: str) -> float | None:
    if value is None:
        return None
    if type(number := _value_of(value) if isinstance(value, str) else value) in (int, float):
        if abs(number) < 1e300:
            return int(number) if number == int(number) else float(number)
        if role == "bound" and not (isinstance(number, float) and math.isnan(number)):
            return None  # it has none yet
    raise SolverError(f"the {role} is no finite number in the line {line[:80]!r}")


def _value_of(text: str) -> Any:
    """A number, JSON, a list of numbers between spaces or commas, or else the text."""
    for read in (int, float, json.loads, lambda own: [*map(json.loads, re.split(r"[\s,]+", own))]):
        with suppress(ValueError):
            return read(text.strip())
    return text


def by_pattern(pattern: str) -> Callable[[str], dict[str, Any] | None]:
    search = re.compile(pattern).search

    def parse(line: str) -> dict[str, Any] | None:
        groups = found.groupdict().items() if (found := search(line)) else ()
        return {name: _value_of(text) for name, text in groups if text is not None}

    return parse
