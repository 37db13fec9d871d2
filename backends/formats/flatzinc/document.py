"""A FlatZinc file as data. `false` and `true` are 0 and 1, and a set is a range or a frozenset."""

from __future__ import annotations

from array import array
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from cparena.backends.formats.minizinc.declarations import Declared
    from cparena.backends.formats.minizinc.sources import Sources

DECLARED = "cparena_declared"  # a call that only shows what a variable of the model has become

# With a mark's name after it, each is an annotation of a constraint.
MARKED = "cparena_"
FOLDED = "cparena_folded_"  # the mark's constraints cannot be told from the rest


class FormatError(ValueError):
    """A model's file is broken. The message gives the file, the line and the cause."""


@dataclass(eq=False, slots=True)
class Variable:
    name: str
    domain: Sequence[int] | None  # sorted, or None if it has no bounds
    is_boolean: bool
    number: int  # its place in `Document.variables`
    is_introduced: bool = False  # by the compiler


class Call(NamedTuple):
    """A constraint or an annotation."""

    name: str
    arguments: Sequence[Any]
    offset: int = 0  # in the text


class Shape(NamedTuple):
    """What many constraints have in common."""

    name: str
    width: int  # in operands
    arguments: Callable[[list[Any]], Sequence[Any]]  # from its operands


class Constraints:
    """Their operands lie in one list. A `Call` each would take five times the memory."""

    def __init__(self, calls: Iterable[Call] = ()) -> None:
        self.operands: list[Any] = []
        self.shapes: list[Shape] = []
        self.offsets = array("q")
        for call in calls:
            self.append(call)

    def append(self, call: Call) -> None:
        self.operands += call.arguments
        self.shapes.append(Shape(call.name, len(call.arguments), tuple))
        self.offsets.append(call.offset)

    def __len__(self) -> int:
        return len(self.shapes)

    def __iter__(self) -> Iterator[Call]:
        return self.named(None)

    def named(self, wanted: str | None) -> Iterator[Call]:
        end = 0
        for (name, width, arguments), offset in zip(self.shapes, self.offsets, strict=True):
            end += width
            if wanted is None or name == wanted:
                yield Call(name, arguments(self.operands[end - width : end]), offset)

    def on(self, values: Sequence[Any]) -> Iterator[tuple[str, Sequence[Any], int]]:
        """With each variable replaced by the entry of its number."""
        end, operands = 0, self.operands
        for (name, width, arguments), offset in zip(self.shapes, self.offsets, strict=True):
            end += width
            yield name, arguments(replaced(operands[end - width : end], values)), offset


def replaced(terms: Iterable[Any], values: Sequence[Any] | Mapping[int, Any]) -> list[Any]:
    return [
        values[x.number] if type(x) is Variable else replaced(x, values) if type(x) is list else x
        for x in terms
    ]


class Output(NamedTuple):
    entries: Sequence[Variable | int]
    shape: Sequence[range] | None  # None for a variable by itself
    is_boolean: bool


@dataclass
class Document:
    name: str
    text: str = field(repr=False)
    variables: list[Variable] = field(default_factory=list, repr=False)
    constraints: Constraints = field(default_factory=Constraints, repr=False)
    outputs: dict[str, Output] = field(default_factory=dict, repr=False)
    constant_sets: dict[str, Output] = field(default_factory=dict, repr=False)  # among the outputs
    goal: str = "satisfy"  # or "minimize", "maximize"
    objective: Variable | int = 0
    annotations: list[Call] = field(default_factory=list, repr=False)  # of the solve item
    marks: dict[int, str] = field(default_factory=dict, repr=False)  # by a constraint's offset
    folded: set[str] = field(default_factory=set)  # marks that cannot be left out
    declined: str | None = None  # why no backend can take it. The rest is then left unread
    declarations: list[Call] = field(default_factory=list, repr=False)
    # If we have compiled it: the model, and the variables that it declares.
    sources: Sources | None = field(default=None, repr=False)
    declared: dict[str, Declared] = field(default_factory=dict, repr=False)

    def own_variables(self) -> list[Variable]:
        """Those that tell solutions apart. The others are the compiler's."""
        if self.sources is not None:
            found = [x for own in self.declared.values() for x in own.leaves()]
        else:
            found = [x for own in self.outputs.values() for x in own.entries]
            found += [x for x in self.variables if not x.is_introduced]
        return [x for x in found if isinstance(x, Variable)]

    def place(self, offset: int) -> str:
        line = self.text.count("\n", 0, offset) + 1
        return f"{self.name}, line {line}"
