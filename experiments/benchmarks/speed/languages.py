"""What cparena and CPMpy spell differently, so that a model is written once for both."""

from collections.abc import Callable
from typing import Any, NamedTuple

from cparena.backends import Model, maximum, total
from cparena.backends.constraints import AllDifferent


class Language(NamedTuple):
    integers: Callable[[Any, int, int], Any]  # (shape, least, most)
    flags: Callable[[Any], Any]
    add: Callable[[Any], Any]
    minimize: Callable[[Any], Any]
    total: Callable[[Any], Any]
    maximum: Callable[[Any], Any]
    all_different: Callable[[Any], Any]


def our_language() -> tuple[Model, Language]:
    """With the model that it fills."""
    m = Model()

    def integers(shape: int, least: int, most: int) -> object:
        return m.int_array(shape, range(least, most + 1))

    return m, Language(integers, m.bool_array, m.add, m.minimize, total, maximum, AllDifferent)


def cpmpy_language() -> tuple[Any, Language]:
    import cpmpy

    m = cpmpy.Model()
    return m, Language(
        lambda shape, least, most: cpmpy.intvar(least, most, shape), cpmpy.boolvar, m.add,
        m.minimize, cpmpy.sum, cpmpy.max, cpmpy.AllDifferent,
    )  # fmt: skip
