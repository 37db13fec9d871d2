"""The tokens of one FlatZinc item, and the expressions that they spell."""

from __future__ import annotations

import re
from typing import Any

from cparena.backends.formats.flatzinc.document import Call, Document, FormatError

MAX_NESTING = 100
MAX_NUMBER = 2**63 - 1

_TOKEN = re.compile(
    r"""\s*+(?:%[^\n]*+\s*+)*+
    ( [+-]?\d++(?:\.\d++(?:[eE][+-]?\d++)?|[eE][+-]?\d++) | [+-]?\w++ | ::|\.\.
    | "(?:[^"\\\n]|\\.)*+" | \S | \Z )""",
    re.VERBOSE | re.ASCII,
)
_INTEGER = re.compile(r"[+-]?(?:(\d+)|0x[\da-fA-F]+|0o[0-7]+)", re.ASCII)
_FLOAT = re.compile(r"[+-]?(\d+(\.\d+)?([eE][+-]?\d+)?|infinity)", re.ASCII)
_PLAIN_LIST = re.compile(r"([\w\s,-]++)\]", re.ASCII)
NAME = re.compile(r"[A-Za-z_]\w*", re.ASCII)


class Tokens:
    """`word` is the next token, and "" at the end of the file."""

    def __init__(self, document: Document, names: dict[str, Any], offset: int) -> None:
        self.document, self.names, self.end = document, names, offset
        self.word = ""
        self.take()

    def take(self) -> str:
        taken, found = self.word, _TOKEN.match(self.document.text, self.end)
        assert found is not None
        self.word, self.offset, self.end = found[1], found.start(1), found.end()
        return taken

    def accept(self, word: str) -> bool:
        return self.word == word and bool(self.take())

    def expect(self, *words: str) -> str:
        if self.word not in words:
            raise self.unexpected(" or ".join(map(repr, words)))
        return self.take()

    def name(self) -> str:
        if not NAME.fullmatch(self.word):
            raise self.unexpected("a name")
        return self.take()

    def error(self, cause: str, offset: int | None = None) -> FormatError:
        last = len(self.document.text.rstrip())
        at = min(self.offset if offset is None else offset, last)
        return FormatError(f"{self.document.place(at)}: {cause}")

    def unexpected(self, expected: str) -> FormatError:
        found = repr(self.word[:40]) if self.word else "the end of the file"
        return self.error(f"expected {expected}, not {found}")

    def integer(self) -> int:
        if not (found := _INTEGER.fullmatch(self.word)):
            raise self.unexpected("an integer")
        if len(self.word) > 24 or abs(value := int(self.word, 10 if found[1] else 0)) > MAX_NUMBER:
            raise self.error(f"the number {self.word[:40]} is past the limit of 2⁶³")
        self.take()
        return value

    def annotations(self) -> list[Call]:
        found = []
        while self.accept("::"):
            found.append(self.expression(in_annotation=True))
        return [own for own in found if isinstance(own, Call)]

    def listed(self, closer: str, in_annotation: bool = False, depth: int = 0) -> list[Any]:
        entries = []
        while not self.accept(closer):
            entries.append(self.expression(in_annotation, depth + 1))
            if not self.accept(",") and self.word != closer:
                raise self.unexpected(f"',' or {closer!r}")
        return entries

    def expression(self, in_annotation: bool = False, depth: int = 0) -> Any:
        if depth > MAX_NESTING:
            raise self.error(f"it is nested more deeply than the limit of {MAX_NESTING}")
        start = self.offset
        if self.word == "[" and (plain := self._plain_list()) is not None:
            return plain
        if self.accept("["):
            return self.listed("]", in_annotation, depth)
        if self.accept("{"):
            members = self.listed("}", False, depth)
            if not all(type(member) in (int, float) for member in members):
                raise self.error("a set holds only numbers", start)
            return 0.0 if float in map(type, members) else frozenset(members)
        if _INTEGER.fullmatch(self.word):
            first = self.integer()
            return range(first, max(self.integer() + 1, first)) if self.accept("..") else first
        if _FLOAT.fullmatch(self.word):
            value = float(self.take())
            if self.accept(".."):
                self.expression(depth=depth + 1)
            return value
        if in_annotation and len(self.word) > 1 and self.word[0] == '"':
            return self.take()
        if not NAME.fullmatch(self.word):
            raise self.unexpected("an expression")
        return self._named(self.take(), start, in_annotation, depth)

    def _plain_list(self) -> list[Any] | None:
        """Only names and numbers, which are read many times as fast in one piece."""
        if (found := _PLAIN_LIST.match(self.document.text, self.end)) is None:
            return None
        try:
            entries = list(map(self.names.__getitem__, found[1].split(",")))
        except KeyError:
            return None
        self.end = found.end()
        self.take()
        return entries

    def _named(self, name: str, start: int, in_annotation: bool, depth: int) -> Any:
        if in_annotation and self.accept("("):
            return Call(name, self.listed(")", True, depth), start)
        if name not in self.names:
            if in_annotation:
                return Call(name, (), start)
            raise self.error(f"{name[:80]} has not been declared", start)
        value = self.names[name]
        if self.accept("["):
            index = self.expression(depth=depth + 1)
            self.expect("]")
            if type(value) is not list or type(index) is not int or not 1 <= index <= len(value):
                raise self.error(f"{name} has no such entry", start)
            return value[index - 1]
        return value
