"""The little that we read of MiniZinc's language ourselves: comments, includes, declarations."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Iterator

_STRING_PART = r'(?:[^"\\\n]|\\[^(])*+(?:"|\\\(|$)'  # up to its end, or to an expression in it
_TOKEN = re.compile(
    rf"""%[^\n]*+|/\*.*?(?:\*/|\Z)|"{_STRING_PART}|'[^'\n]*+'|[^%/"'()\[\]{{}};]++|.""",
    re.DOTALL | re.MULTILINE,
)
_REST_OF_STRING = re.compile(rf"\){_STRING_PART}", re.MULTILINE)
_INCLUDE = re.compile(r'(\s*include\s*")([^"]+)("\s*;?\s*)')
_NAME = r"'[^']*'|\w+"
_DECLARED = re.compile(rf"(?<!:):\s*({_NAME})\s*+(?![(\w])")
_ALIAS = re.compile(rf"\s*type\b\s*({_NAME})(.*)", re.DOTALL)
_NO_DECLARATION = re.compile(r"\s*(constraint|solve|output|enum|predicate|function|test)\b")


def _tokens(text: str) -> Iterator[tuple[str, int]]:
    """Each with its depth in brackets. A comment gives only its line ends, or else a space."""
    openers, offset = list[str](), 0
    while offset < len(text):
        is_resumed = openers[-1:] == ['"'] and _REST_OF_STRING.match(text, offset)
        found = is_resumed or _TOKEN.match(text, offset)
        assert found is not None
        token, offset = found[0], found.end()
        if token[0] in ")]}":
            del openers[-1:]
        is_comment = token.startswith(("%", "/*"))
        yield ("\n" * token.count("\n") or " ") if is_comment else token, len(openers)
        if token in "([{" or token.endswith("\\("):
            openers += () if is_comment else token if len(token) == 1 else '"'


def items(text: str) -> Iterator[str]:
    """Without comments, and with the lines that they had. Together they are the whole text."""
    pieces: list[str] = []
    for token, depth in _tokens(text):
        pieces.append(token)
        if token == ";" and not depth:
            yield "".join(pieces)
            pieces.clear()
    yield "".join(pieces)


def included(item: str) -> tuple[str, ...] | None:
    """What stands before the file's name, the name, and what follows."""
    found = _INCLUDE.fullmatch(item)
    return found.groups() if found else None


def _declaration(item: str) -> tuple[str, str, bool] | None:
    """Its type, its name, and whether it has a value."""
    if _NO_DECLARATION.match(item):
        return None
    outside = "".join(
        token if not depth and token[0] not in "'\"" else " " * len(token)
        for token, depth in _tokens(item)
    )
    before, equals, _ = outside.partition("=")
    name = _DECLARED.match(item, before.find(":")) if ":" in before else None
    return (item[: name.start()], name[1].strip("'"), bool(equals)) if name else None


def declared_variables(texts: Iterable[str]) -> dict[str, bool]:
    """Names that may be variables. A false one has the type `any`, and may be a parameter."""
    types, aliases = dict[str, set[str]](), dict[str, set[str]]()
    for item in (item for text in texts for item in items(text)):
        if alias := _ALIAS.match(item):
            aliases[alias[1]] = set(re.findall(_NAME, alias[2]))
        elif found := _declaration(item):
            types[found[1]] = set(re.findall(_NAME, found[0]))
    varying = {"var"}
    while more := {name for name, words in aliases.items() if words & varying} - varying:
        varying |= more
    return {
        name: bool(words & varying) for name, words in types.items() if words & {*varying, "any"}
    }


def as_parameters(text: str, names: Collection[str]) -> str:
    """The model, in which those of these variables that it does not define are parameters."""

    def changed(item: str) -> str:
        kind, name, is_defined = _declaration(item) or ("", "", True)
        is_free = name in names and not is_defined
        return re.sub(r"\bvar\b", "par", kind) + item[len(kind) :] if is_free else item

    return "".join(map(changed, items(text)))
