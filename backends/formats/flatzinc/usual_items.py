"""The usual items of a FlatZinc file, which are read many times as fast by a pattern each."""

from __future__ import annotations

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
    """Also gives the value of a plain number."""

    def __missing__(self, word: str) -> Any:
        if word != (bare := word.strip()):
            return self[bare]
        if len(word) > 18 or not word.removeprefix("-").isdigit():
            raise KeyError(word)
        self[word] = value = int(word)
        return value


class _Operands(dict[str, Any]):
    """By word. A bracket stands as None, and so does the nothing between two of them."""

    def __init__(self, names: Names) -> None:
        super().__init__(dict.fromkeys(("[", "]", "")))
        self._names = names
        self.kinds: dict[str, object] = {word: word for word in self}

    def __missing__(self, word: str) -> Any:
        if (bare := word.strip()) in ("[", "]", ""):
            self[word], self.kinds[word] = None, bare
        else:
            self[word] = value = self._names[bare]
            self.kinds[word] = kind_of(value)
        return self[word]


class UsualItems:
    def __init__(self, document: Document, names: Names) -> None:
        self._document, self._names, self._operands = document, names, _Operands(names)
        self._shapes: dict[tuple[object, ...], Shape | None] = {}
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
        operand, kind = self._operands.__getitem__, self._operands.kinds.__getitem__
        while found := _CONSTRAINT.match(text, offset):
            words = found[2].replace("[", "[,").replace("]", ",]").split(",")
            try:
                operands = [*map(operand, words)]
            except KeyError:
                break
            if (key := (found[1], *map(kind, words))) not in shapes:
                shapes[key] = _shape(found[1], key[1:], operands)
            if (shape := shapes[key]) is None:
                break
            constraints.operands += operands
            constraints.shapes.append(shape)
            constraints.offsets.append(found.start(1))
            offset = found.end()
        return offset


def _shape(name: str, kinds: tuple[object, ...], operands: list[Any]) -> Shape | None:
    places: list[int | slice] = []
    opened = None
    for place, kind in enumerate(kinds):
        if kind == "[":
            opened = place + 1
        elif kind == "]":
            places.append(slice(opened, opened if kinds[opened:place] == ("",) else place))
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
