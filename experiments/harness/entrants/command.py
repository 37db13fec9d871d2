"""A program of one's own as a method, and the words that it is started with."""

from __future__ import annotations

import json
import os
import re
import shlex
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from cparena.backends import OptionError, unknown_name
from cparena.models.problem import Sense

SENSES: dict[str, Sense] = {
    "minimize": "min", "maximize": "max", "satisfy": "satisfy", "min": "min", "max": "max",
}  # fmt: skip
OF_A_RUN = ("instance", "seed", "time_limit")
_PLACEHOLDER = re.compile(r"\{\{(\w+)\}\}|\{(\w+)\}")
_ALONE = re.compile(r"(?:-[\w-]+=)?\{([A-Za-z_]\w*)\}")  # so that it is meant as one


@dataclass(frozen=True)
class Command:
    """A program that reads an instance and prints its solutions, as a model of `compare`.

    `run` has its words. No shell reads them, but `{instance}`, `{seed}`, `{time_limit}` and
    `{NAME}` for each option are filled in. Each line that it prints as a JSON object may have
    `objective`, `solution`, `bound` and `status`. `parse` makes such a dictionary of any other
    line, or gives None. It may also be a regular expression with groups of those names.
    `sense` is `minimize`, `maximize` or `satisfy`. `files` are others that the program needs.
    """

    run: Sequence[str | os.PathLike[str] | float] | str
    sense: str | None = None
    parse: Callable[[str], Mapping[str, Any] | None] | str | None = None
    files: Sequence[str | os.PathLike[str]] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "run", _as_words(self.run, "run"))
        listed = [self.files] if isinstance(self.files, str | os.PathLike) else self.files
        object.__setattr__(self, "files", _as_words(listed, "files"))
        if not self.run:
            raise OptionError("a command needs at least the name of its program")
        if self.sense is not None and str(self.sense) not in SENSES:
            raise OptionError(unknown_name("sense", self.sense, list(SENSES)[:3]))
        if not (self.parse is None or callable(self.parse)):
            _check_pattern(self.parse)

    @property
    def words(self) -> list[str]:
        return list(map(str, self.run))


class Parser(NamedTuple):
    """A function that reads a program's lines."""

    parcel: bytes
    version: str


def _as_words(given: Any, role: str) -> tuple[str, ...]:
    try:
        words = shlex.split(given) if isinstance(given, str) else given
    except ValueError as error:
        raise OptionError(f"{role} cannot be split into words: {error}") from None
    words = [words] if isinstance(words, os.PathLike) else words
    kinds = (str, os.PathLike, int, float)
    if not isinstance(words, list | tuple) or not all(isinstance(own, kinds) for own in words):
        raise OptionError(f"{role} takes a list of words, not {given!r}")
    return tuple(map(as_word, words))


def _check_pattern(pattern: Any) -> None:
    try:
        groups = re.compile(pattern).groupindex
    except (re.error, TypeError) as error:
        raise OptionError(f"parse is no function and no regular expression: {error}") from None
    if not groups:
        raise OptionError(r"parse needs named groups, as in 'cost (?P<objective>\d+)'")


def as_word(value: Any) -> str:
    word = os.fspath(value) if isinstance(value, str | os.PathLike) else json.dumps(value)
    if "\0" in word:
        raise OptionError(f"no program can be given {word!r}, which holds a zero byte")
    return word


def placeholders(words: Sequence[str]) -> set[str]:
    """In lower case, as a config has its keys."""
    found = (own[2] for word in words for own in _PLACEHOLDER.finditer(word))
    return {name.lower() for name in found if name}


def check_placeholders(words: Sequence[str], options: Mapping[str, Any]) -> None:
    """A sweep of an option that reaches nothing would compare a method with itself."""
    for name in options:
        if name in OF_A_RUN:
            raise OptionError(f"{{{name}}} is filled in for each run, and is no option")
        if name not in placeholders(words):
            raise OptionError(f"the command has no {{{name}}}, so that option would do nothing")
    for name in (found[1] for found in map(_ALONE.fullmatch, words) if found):
        if name.lower() not in {*options, *OF_A_RUN}:
            raise OptionError(
                f"the option {name!r} is missing. For the braces themselves, write {{{{{name}}}}}"
            )


def filled(words: Sequence[str], values: Mapping[str, Any]) -> list[str]:
    """In one pass, so that braces in a value stay. A list that stands alone gives several words."""

    def fill(found: re.Match[str]) -> str:
        if found[1]:
            return found[0][1:-1]
        return as_word(values[name]) if (name := found[2].lower()) in values else found[0]

    result: list[str] = []
    for word in words:
        alone = values.get(word[1:-1].lower()) if re.fullmatch(r"\{\w+\}", word) else None
        result += map(as_word, alone) if isinstance(alone, list) else [_PLACEHOLDER.sub(fill, word)]
    return result
