"""The least overloaded sequence, for an instance that has no solution."""

from itertools import compress
from random import Random
from typing import Literal

from cparena.backends import Assignment, IntVar, Model, Phase, total
from cparena.backends.constraints import Cardinality, Relation, SoftCardinality, Table
from cparena.models.cars.instance import Instance
from cparena.models.problem import Decoding, Solution


def soft(
    m: Model,
    instance: Instance,
    *,
    encoding: Literal["auto", "flow", "decomposition"] = "auto",
    lns: bool = True,
) -> Decoding:
    """The measure: over each option and each full block, the cars past the most allowed."""
    classes = [name for name, count in instance.demand.items() if count]
    first = _greedy_sequence(m, instance)
    slots = [m.int_var(range(len(classes))) for _ in first]
    start = {slot: classes.index(name) for slot, name in zip(slots, first, strict=True)}
    m.add(Cardinality(slots, {k: (instance.demand[name],) * 2 for k, name in enumerate(classes)}))
    blocks: list[tuple[int, SoftCardinality]] = []
    for option, (most, length) in enumerate(instance.ratios):
        has = Relation.of((k, instance.options[name][option]) for k, name in enumerate(classes))
        flags = [m.bool_var() for _ in slots]
        for slot, flag, name in zip(slots, flags, first, strict=True):
            m.add(Table([slot, flag], has))
            start[flag] = instance.options[name][option]
        for at in range(max(len(flags) - length, 0) + 1):
            inside = flags[at : at + length]
            z = m.int_var(range(max(len(inside) - most, 0) + 1))
            blocks.append(
                (at, SoftCardinality(inside, {1: (0, most)}, z, "val", encoding=encoding))
            )
            m.add(blocks[-1][1])
            start[z] = max(sum(start[flag] for flag in inside) - most, 0)
    m.minimize(total(block.z for _, block in blocks))
    m.start_from(start)
    m.search(Phase(slots, "dom/wdeg", "random"))

    def around(centre: int, count: int) -> list[IntVar]:
        left = max(min(centre - count // 2, len(slots) - count), 0)
        return slots[left : left + count]

    def near_overload(value: Assignment, share: float, rng: Random) -> list[IntVar]:
        overloaded = rng.choice([at for at, block in blocks if value[block.z]] or [0])
        count = round(share * len(slots) / 2) + 1
        return around(overloaded + 1, count) + around(rng.randrange(len(slots)), count)

    def decode(value: Assignment) -> Solution:
        violations = sum(block.violation(value) or 0 for _, block in blocks)
        return {"sequence": [classes[value[slot]] for slot in slots], "violations": violations}

    if lns:
        m.search_neighbourhoods(
            slots,
            {
                "overload": near_overload,
                "scattered": lambda _, share, rng: [x for x in slots if rng.random() < share],
            },
        )
    return Decoding(decode, pessimistic=True)


def _greedy_sequence(m: Model, instance: Instance) -> list[int]:
    """The car that overloads least, and of those the one whose options are most in demand."""
    left = {name: count for name, count in instance.demand.items() if count}
    sequence: list[int] = []
    while left:
        m.deadline.check()
        full, demand = [], []
        for k, (most, block) in enumerate(instance.ratios):
            recent = sequence[max(len(sequence) - block + 1, 0) :]
            full.append(sum(instance.options[name][k] for name in recent) >= most)
            waiting = sum(count * instance.options[name][k] for name, count in left.items())
            demand.append(waiting * block / max(most, 0.5))
        ranks = {
            name: (sum(compress(full, needs)), -sum(compress(demand, needs)))
            for name, needs in instance.options.items()
            if name in left
        }
        sequence.append(chosen := min(ranks, key=ranks.__getitem__))
        left[chosen] -= 1
        if not left[chosen]:
            del left[chosen]
    return sequence
