"""The usual items of a FlatZinc file, which are read many times as fast by a pattern each."""

from __future__ import annotations

import itertools
import re
from operator import itemgetter
from typing import Any

from cparena.backends.formats.flatzinc.document import (
    DECLARED,
    Document,
    Output,
    Shape,
    Variable,
)
from cparena.backends.formats.flatzinc.signatures import (
    VALUES_MATTER,
    fault,
    kind_of,
    standard_name,
)

INTRODUCED = "var_is_introduced"
_IGNORED = r"defines_var\(\w++\)|(?:var_is_introduced|is_defined_var|domain|bounds)\b"
_CONSTRAINT = re.compile(
    r"\s*+constraint\s++(\w++)\(((?:(?:\[[\w\s,-]*+\]|-?\w++)(?:,\s*+|(?=\))))*+)\)"
    rf"(?:\s*+::\s*+(?:{_IGNORED}))*+\s*+;",
    re.ASCII,
)
_VARIABLE = re.compile(
    r"\s*+var\s++(bool|-?\d{1,18}\.\.-?\d{1,18})\s*+:\s*+([A-Za-z_]\w*+)"
    rf"((?:\s*+::\s*+(?:{_IGNORED}|output_var\b))*+)\s*+;",
    re.ASCII,
)


class Names(dict[str, Any]):
    """Also gives the value of a plain number, and None for a bracket."""

    def __init__(self) -> None:
        super().__init__(dict.fromkeys("[]"))
        self.kinds: dict[str, object] = {bracket: bracket for bracket in self}
        self.define("false", 0)
        self.define("true", 1)

    def define(self, word: str, value: Any) -> None:
        """A variable may be put in directly, since it shows its kind itself."""
        self[word], self.kinds[word] = value, kind_of(value)

    def __missing__(self, word: str) -> Any:
        if word != (bare := word.strip()):
            self[word] = self[bare]
            self.kinds[word] = self.kinds.get(bare)
        elif len(word) <= 18 and word.removeprefix("-").isdigit():
            self.define(word, int(word))
        else:
            raise KeyError(word)
        return self[word]


class UsualItems:
    def __init__(self, document: Document, names: Names) -> None:
        self._document, self._names = document, names
        self._shapes: dict[tuple[object, ...], Shape] = {}
        self._domains = {"bool": range(2)}

    def read(self, offset: int) -> int:
        """Gives the offset of the first item that is not usual, or that has a fault."""
        while (end := self._constraints(self._variables(offset))) > offset:
            offset = end
        return offset

    def _variables(self, offset: int) -> int:
        document, names, domains = self._document, self._names, self._domains
        while (found := _VARIABLE.match(document.text, offset)) and found[2] not in names:
            (kind, name, notes), offset = found.groups(), found.end()
            if kind not in domains:
                low, high = map(int, kind.split(".."))
                domains[kind] = range(low, high + 1)
            number = len(document.variables)
            names[name] = x = Variable(name, domains[kind], kind == "bool", number)
            document.variables.append(x)
            if notes:
                x.is_introduced = INTRODUCED in notes
                if re.search(r"::\s*output_var", notes):
                    document.outputs[name] = Output([x], None, x.is_boolean)
        return offset

    def _constraints(self, offset: int) -> int:
        """Arguments of the same kinds have the same faults, so only the first are examined."""
        text, constraints, shapes = self._document.text, self._document.constraints, self._shapes
        operand, kind = self._names.__getitem__, self._names.kinds.get
        is_boolean = itertools.repeat("is_boolean")
        while found := _CONSTRAINT.match(text, offset):
            words = found[2].replace("[", "[,").replace("]", ",]").replace("[,,]", "[,]").split(",")
            try:
                operands = [*map(operand, words)]
            except KeyError:
                break
            key = (found[1], *map(getattr, operands, is_boolean, map(kind, words)))
            if (shape := shapes.get(key)) is None:
                if (shape := _shape(found[1], words, operands)) is None:
                    break
                shapes[key] = shape
            constraints.operands += operands
            constraints.shapes.append(shape)
            constraints.offsets.append(found.start(1))
            offset = found.end()
        return offset


def _shape(name: str, words: list[str], operands: list[Any]) -> Shape | None:
    places: list[int | slice] = []
    opened = None
    for place, word in enumerate(map(str.strip, words)):
        if word == "[":
            opened = place + 1
        elif word == "]":
            places.append(slice(opened, place))
            opened = None
        elif opened is None:
            places.append(place)
    name = standard_name(name, len(places))
    if name == DECLARED or name in VALUES_MATTER or fault(name, [operands[k] for k in places]):
        return None
    several = itemgetter(*places) if len(places) > 1 else _Only(places[0])
    return Shape(name, len(operands), several)


class _Only:
    def __init__(self, place: int | slice) -> None:
        self._place = place

    def __call__(self, operands: list[Any]) -> tuple[Any]:
        return (operands[self._place],)
