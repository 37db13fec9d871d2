"""Nurses are interchangeable: send them all as one integer flow through the graph of the rules."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from cparena.backends import IntVar, Model, total
from cparena.backends.constraints import decision_diagram
from cparena.models.nurses import rules
from cparena.models.nurses.instance import OFF, SHIFTS, Instance
from cparena.models.problem import Decoding, Solution


class Past(NamedTuple):
    """What the rules need to know of a nurse's days so far."""

    last_two: tuple[int, ...] = ()
    days_in_a_row: int = 0
    work_this_week: tuple[int, ...] = ()


def moves(ends_week: bool, past: Past) -> Iterator[tuple[int, Past]]:
    for shift in SHIFTS:
        days = (*past.last_two, shift)
        run = 0 if shift == OFF else past.days_in_a_row + 1
        week = past.work_this_week if shift == OFF else tuple(sorted([*past.work_this_week, shift]))
        if (
            max(run, len(week)) <= rules.MOST_WORKDAYS
            and week.count(shift) <= rules.MOST_A_WEEK.get(shift, 0)
            and (len(days) < 2 or rules.has_break(*days[-2:]))
            and (len(days) < 3 or rules.is_steady(*days))
        ):
            yield shift, Past(days[-2:], run, () if ends_week else week)


def aggregate(m: Model, instance: Instance) -> Decoding:
    week_ends = [day % rules.WEEK == rules.WEEK - 1 for day in range(len(instance.cover))]
    flows = [
        {arc: m.int_var(range(instance.nurses + 1)) for arc in layer}
        for layer in decision_diagram(Past(), week_ends, moves)
    ]
    arriving: dict[int, list[IntVar | int]] = {0: [instance.nurses]}
    for flow, needs in zip(flows, instance.cover, strict=True):
        leaving, working = defaultdict(list), defaultdict(list)
        following: dict[int, list[IntVar | int]] = defaultdict(list)
        for (source, shift, target), nurses in flow.items():
            leaving[source].append(nurses)
            working[shift].append(nurses)
            following[target].append(nurses)
        for node, entering in arriving.items():
            m.add(total(entering) == total(leaving[node]))
        for shift, needed in enumerate(needs):
            m.add(total(working[shift]) >= needed)
        arriving = following

    return Decoding(lambda value: split(instance.nurses, value[flows]))


def split(nurses: int, flows: list[dict[tuple[int, int, int], int]]) -> Solution:
    """Any nurse at a node may take any arc out of it."""
    rows: dict[int, list[list[int]]] = {0: [[] for _ in range(nurses)]}
    for flow in flows:
        moved: dict[int, list[list[int]]] = defaultdict(list)
        for (source, shift, target), count in flow.items():
            moved[target] += [[*rows[source].pop(), shift] for _ in range(count)]
        rows = moved
    return {"roster": sorted(row for group in rows.values() for row in group)}
