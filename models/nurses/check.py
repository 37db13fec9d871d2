"""The rules of a roster, tested on the instance alone."""

import re

from cparena.models.files import JsonDocument
from cparena.models.nurses.instance import SHIFTS, Instance
from cparena.models.problem import Solution, Violation

_LETTERS = "DEN-"
_NAMES = ("day", "evening", "night", "off")
_FORBIDDEN = {
    r"[DEN]{6}": "works six days in a row",
    r"ED|ND|NE": "has under 12 hours between two shifts",
    r"(.)(?!\1)(.)(?!\2).": "changes shift twice in three days",
}
_WEEKLY = {
    "D": (5, "day shifts"),
    "E": (4, "evening shifts"),
    "N": (2, "night shifts"),
    "[DEN]": (5, "working days"),
}


def read_solution(document: JsonDocument) -> Solution:
    return {"roster": document.fields(["roster"], None)["roster"].matrix()}


def check(instance: Instance, solution: Solution) -> None:
    roster, days = solution["roster"], len(instance.cover)
    if len(roster) != instance.nurses or any(
        len(row) != days or not set(row) <= set(SHIFTS) for row in roster
    ):
        raise Violation(f"the roster must have {instance.nurses} rows of {days} shifts from 0 to 3")
    for day, needs in enumerate(instance.cover):
        for shift, needed in enumerate(needs):
            if (present := sum(row[day] == shift for row in roster)) < needed:
                raise Violation(
                    f"day {day}: {present} nurses on {_NAMES[shift]}, but {needed} are needed"
                )
    for nurse, row in enumerate(roster):
        word = "".join(_LETTERS[shift] for shift in row)
        for pattern, fault in _FORBIDDEN.items():
            if found := re.search(pattern, word):
                raise Violation(f"nurse {nurse} {fault}, from day {found.start()}")
        for first in range(0, days, 7):
            for pattern, (most, name) in _WEEKLY.items():
                if len(re.findall(pattern, word[first : first + 7])) > most:
                    raise Violation(
                        f"nurse {nurse} has over {most} {name} in the week from day {first}"
                    )
