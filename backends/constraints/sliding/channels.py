"""Channelling constraints as Slide (section 5). Each carries a value along the sequence."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping

from cparena.backends.constraints.element import Element
from cparena.backends.constraints.sliding.rule import Rule
from cparena.backends.constraints.sliding.slide import SlideEncoded, checked_encoding, interleave
from cparena.backends.constraints.table import Table
from cparena.backends.modelling.assignment import Assignment
from cparena.backends.modelling.constraint import Constraint
from cparena.backends.modelling.expressions import Term, as_variable, as_variables
from cparena.backends.modelling.integers import as_int
from cparena.backends.modelling.protocols import Draw, Encoder

_DOMAIN = Rule.computed(2, 2, lambda x, listed: (int(x == listed), x))
# The index counts down, and the entry at which it is 0 is the value.
_ELEMENT = Rule.computed(
    3, 2, lambda left, value, entry: (left - 1, value) if left or entry == value else None
)
_LINK = Rule.computed(2, 1, lambda members, flag: (members >> 1,) if members & 1 == flag else None)


class Domain(SlideEncoded):
    """x takes one of the listed values, and the flag of just that value is 1 (Refalo, 2000)."""

    def __init__(self, x: Term, flags: Mapping[int, Term], encoding: str = "auto") -> None:
        self.x = as_variable(x)
        self.flags = {
            as_int(v, "a value of Domain"): as_variable(flag) for v, flag in flags.items()
        }
        self.encoding = checked_encoding(encoding)
        self.scope = (self.x, *self.flags.values())

    def holds(self, value: Assignment) -> bool:
        taken = value[self.x]
        return taken in self.flags and all(
            value[flag] == (v == taken) for v, flag in self.flags.items()
        )

    def decompose(self, lowering: Encoder) -> Iterator[Constraint]:
        sequence: list[Term] = [self.x]
        for v, flag in self.flags.items():
            sequence += [v, flag, lowering.new_int(self.flags)]
        yield self._slide(_DOMAIN, sequence, 3) if self.flags else Table([self.x], [])

    @classmethod
    def sample(cls, draw: Draw) -> Domain:
        flags = {v: draw.variable((0, 1)) for v in dict.fromkeys(draw.values(draw.arity()))}
        return cls(draw.variable(draw.universe), flags, draw.encoding())


class LinkSet2Booleans(SlideEncoded):
    """`flags[i]` says whether i is in a set. The set is a variable over bit masks."""

    def __init__(self, members: Term, flags: Iterable[Term], encoding: str = "auto") -> None:
        self.members, self.flags = as_variable(members), as_variables(flags)
        self.encoding = checked_encoding(encoding)
        self.scope = (self.members, *self.flags)

    def holds(self, value: Assignment) -> bool:
        bits = [value[flag] for flag in self.flags]
        return (
            set(bits) <= {0, 1}
            and sum(bit << i for i, bit in enumerate(bits)) == value[self.members]
        )

    def decompose(self, lowering: Encoder) -> Iterator[Constraint]:
        if not self.flags:
            yield self.members == 0
            return
        _LINK.refuse_if_large([self.members, self.flags[0]])
        masks = self.members.domain
        rests = [lowering.new_int({mask >> i for mask in masks}) for i in range(1, len(self.flags))]
        yield self._slide(_LINK, interleave([self.members, *rests, 0], self.flags), 2)

    @classmethod
    def sample(cls, draw: Draw) -> LinkSet2Booleans:
        flags = [draw.variable((0, 1)) for _ in range(draw.arity(3))]
        return cls(draw.variable(range(-1, 9)), flags, draw.encoding())


class SlideElement(SlideEncoded):
    """`Element`, in its Slide encoding."""

    def __init__(
        self, index: Term, array: Iterable[Term], value: Term, encoding: str = "auto"
    ) -> None:
        self.element = Element(index, array, value)
        self.encoding = checked_encoding(encoding)
        self.scope = self.element.scope

    def holds(self, value: Assignment) -> bool:
        return self.element.holds(value)

    def negation(self) -> Constraint:
        return self.element.negation()

    def decompose(self, lowering: Encoder) -> Iterator[Constraint]:
        index, array, value = self.element.index, self.element.array, self.element.value
        sequence: list[Term] = [index, value]
        for passed, entry in enumerate(array, 1):
            left = lowering.new_int(range(-passed, len(array) - passed))
            sequence += [entry, left, lowering.new_int(value.domain)]
        yield self._slide(_ELEMENT, sequence, 3) if array else Table([index], [])

    @classmethod
    def sample(cls, draw: Draw) -> SlideElement:
        return cls(
            draw.variable(range(-1, 4)),
            draw.small_variables(3),
            draw.variable(draw.universe),
            draw.encoding(),
        )
