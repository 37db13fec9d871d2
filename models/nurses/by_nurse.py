"""The four models of section 7, with one variable for each nurse and day."""

import itertools
import random
from collections.abc import Callable
from typing import Literal

from cparena.backends import IntVar, Model, OptionError, Phase, symmetry_breaking
from cparena.backends.constraints import AmongSeq, Cardinality, Lex, Slide, Table
from cparena.models.nurses import rules
from cparena.models.nurses.instance import OFF, SHIFTS, Instance
from cparena.models.problem import Decoding, Formulation

Encoding = Literal["auto", "decomposition", "intersection", "graph"]

_CHANGED = [(a, b, int(a != b)) for a in SHIFTS for b in SHIFTS]


def _decomp(m: Model, row: list[IntVar], encoding: Encoding) -> None:
    m.add(Slide(rules.has_day_off, row, 6))  # monotone, so it decomposes without loss
    m.add(Slide(rules.has_break, row, 2))
    m.add(Slide(rules.is_steady, row, 3, encoding="decomposition"))


def _amongseq(m: Model, row: list[IntVar], encoding: Encoding) -> None:
    m.add(Slide(rules.has_day_off, row, 6))
    m.add(Slide(rules.has_break, row, 2))
    changes = [m.bool_var() for _ in row[1:]]
    for (before, after), changed in zip(itertools.pairwise(row), changes, strict=True):
        m.add(Table([before, after, changed], _CHANGED))
    m.add(AmongSeq(0, 1, 2, changes, [1], encoding))


def _slide(m: Model, row: list[IntVar], encoding: Encoding) -> None:
    m.add(Slide(rules.has_day_off, row, 6))
    m.add(
        Slide(rules.rules_5_and_6, row, 3, encoding=encoding)
        if len(row) >= 3
        else Slide(rules.has_break, row, 2)
    )


def _slidec(m: Model, row: list[IntVar], encoding: Encoding) -> None:
    if len(row) < 6:
        _slide(m, row, encoding)
    m.add(Slide(rules.rules_4_to_6, row, 6, encoding=encoding))


def _formulation(
    post_sequence_rules: Callable[[Model, list[IntVar], Encoding], None],
) -> Formulation:
    def build(
        m: Model,
        instance: Instance,
        *,
        order: Literal["lex", "random", "scattered"] = "lex",
        frequency: float = 0.2,
        order_seed: int = 0,
        encoding: Encoding = "auto",
    ) -> Decoding:
        """The search goes day by day. But for `lex`, a share `frequency` of cells are out of turn.

        Under `random` such a cell is of the same day, and under `scattered` of any day.
        """
        if not 0 <= frequency <= 1:
            raise OptionError(f"frequency must be from 0 to 1, not {frequency}")
        x = [[m.int_var(SHIFTS) for _ in instance.cover] for _ in range(instance.nurses)]  # (1)
        days = list(zip(*x, strict=True))
        for staff, needs in zip(days, instance.cover, strict=True):
            m.add(Cardinality(staff, {s: (needs[s], instance.nurses) for s in SHIFTS}))  # (2)
        for row in x:
            for first in range(0, len(row), rules.WEEK):
                week = row[first : first + rules.WEEK]
                loads = {shift: (0, most) for shift, most in rules.MOST_A_WEEK.items()}
                m.add(
                    Cardinality(week, loads | {OFF: (len(week) - rules.MOST_WORKDAYS, len(week))})
                )  # (3)
            post_sequence_rules(m, row, encoding)  # (4) to (6)
        for upper, lower in itertools.pairwise(x):
            m.add(symmetry_breaking(Lex(lower, upper)))

        rng, sequence = random.Random(order_seed), []
        for left in map(list, [itertools.chain(*days)] if order == "scattered" else days):
            while left:
                out_of_turn = order != "lex" and rng.random() < frequency
                sequence.append(left.pop(rng.randrange(len(left)) if out_of_turn else 0))
        m.search(
            Phase(sequence, value="max")
        )  # a day off first, so that the cover decides who works
        return Decoding(lambda value: {"roster": [[value[shift] for shift in row] for row in x]})

    return build


decomp, amongseq, slide, slidec = map(_formulation, (_decomp, _amongseq, _slide, _slidec))
