"""Three models that differ only in how they keep each option to its ratio."""

import itertools
from collections.abc import Callable
from typing import Literal

from cparena.backends import IntVar, Model, Phase, redundant, total
from cparena.backends.constraints import Cardinality, Constraint, Relation, SlidingSum, Table
from cparena.models.cars.instance import Instance
from cparena.models.problem import Decoding


def _build(
    m: Model, instance: Instance, keep_ratio: Callable[[list[IntVar], int, int, int], None]
) -> Decoding:
    """`keep_ratio(flags, most, block, demand)` posts the rule of one option."""

    def use(option: int) -> int:
        return sum(
            count * instance.options[name][option] for name, count in instance.demand.items()
        )

    def difficulty(name: int) -> list[float]:
        loads = [use(k) * block / max(most, 0.5) for k, (most, block) in enumerate(instance.ratios)]
        return sorted(
            (load for load, has in zip(loads, instance.options[name], strict=True) if has),
            reverse=True,
        )

    # Numbered so that the search tries the classes with the busiest options first.
    classes = sorted(
        (name for name, count in instance.demand.items() if count), key=difficulty, reverse=True
    )
    slots = [m.int_var(range(len(classes))) for _ in range(instance.cars)]
    m.add(Cardinality(slots, {k: (instance.demand[name],) * 2 for k, name in enumerate(classes)}))
    for option, (most, block) in enumerate(instance.ratios):
        has = Relation.of((k, instance.options[name][option]) for k, name in enumerate(classes))
        flags = [m.bool_var() for _ in slots]
        for slot, flag in zip(slots, flags, strict=True):
            m.add(Table([slot, flag], has))
        keep_ratio(flags, most, min(block, len(flags)), use(option))
    m.search(Phase(slots))
    return Decoding(lambda value: {"sequence": [classes[value[slot]] for slot in slots]})


def _block_sums(flags: list[IntVar], most: int, block: int) -> list[Constraint]:
    return [total(flags[first : first + block]) <= most for first in range(len(flags) - block + 1)]


def decomp(m: Model, instance: Instance) -> Decoding:
    """One sum for each block."""
    return _build(m, instance, lambda flags, most, block, _: m.add(_block_sums(flags, most, block)))


def slide(
    m: Model,
    instance: Instance,
    *,
    encoding: Literal["auto", "decomposition", "intersection", "graph"] = "intersection",
) -> Decoding:
    """One Slide for each option. As in the paper, it knows nothing of the demand."""
    return _build(
        m,
        instance,
        lambda flags, most, block, _: m.add(SlidingSum(0, most, block, flags, encoding)),
    )


def counters(m: Model, instance: Instance) -> Decoding:
    """Each option's running total, which must reach its demand without passing the ratio."""

    def keep_ratio(flags: list[IntVar], most: int, block: int, demand: int) -> None:
        def room(cars: int) -> int:
            return cars // block * min(most, block) + min(cars % block, most)

        totals = [
            m.int_var(range(max(0, demand - room(len(flags) - done)), min(demand, room(done)) + 1))
            for done in range(len(flags) + 1)
        ]
        for (before, after), flag in zip(itertools.pairwise(totals), flags, strict=True):
            m.add(after == before + flag)
        for before, after in zip(totals, totals[block:], strict=False):
            m.add(after - before <= most)
        # The totals see a full block only once they are fixed.
        m.add(redundant(_block_sums(flags, most, block)))

    return _build(m, instance, keep_ratio)
