"""JSON whose errors have line numbers, also those found after parsing."""

from __future__ import annotations

import json
import math
import re
from collections.abc import Collection, Iterator
from typing import Any

from cparena.backends import unknown_name
from cparena.models.files.source import MAX_MAGNITUDE, InputError, Source

_SEPARATORS = re.compile(r"[\s,:]*")

Place = tuple[str | int, ...]


class _Object(list[tuple[str, Any]]):
    """The pairs of an object, so that a repeated key is seen."""


class JsonDocument:
    """A value in a JSON file, and its place there."""

    def __init__(self, source: Source, value: Any, place: Place = ()) -> None:
        self.source = source
        self.value = value
        self.place = place

    @classmethod
    def parse(cls, source: Source) -> JsonDocument:
        try:
            return cls(source, json.loads(source.text, object_pairs_hook=_Object))
        except json.JSONDecodeError as error:
            cut_short = not source.text[error.pos :].strip()
            cause = "the file ends early" if cut_short else error.msg
            raise source.error(
                min(error.lineno, source.last_line), f"not valid JSON: {cause}"
            ) from None
        except RecursionError:
            raise source.error(1, "the JSON is nested too deeply") from None
        except ValueError:
            raise source.error(1, "the JSON holds a number with too many digits") from None

    @property
    def role(self) -> str:
        parts = [f"[{part}]" if isinstance(part, int) else f".{part}" for part in self.place]
        return "".join(parts).lstrip(".") or "the file"

    def fields(
        self, required: Collection[str], optional: Collection[str] | None = ()
    ) -> dict[str, JsonDocument]:
        """By key in any letter case, without nulls. With `optional` None, any key may occur."""
        if not isinstance(self.value, _Object):
            raise self.error(f"{self.role} must be an object with {', '.join(required)}")
        spellings = {key.lower(): key for key in [*required, *(optional or ())]}
        members: dict[str, JsonDocument] = {}
        for written, value in self.value:
            key = spellings.get(written.strip().lower(), written.strip().lower())
            member = JsonDocument(self.source, value, (*self.place, written))
            if key in members:
                raise member.error(f"the key {written!r} occurs twice")
            if optional is not None and key not in required and key not in optional:
                raise member.error(unknown_name("key", written, [*required, *optional]))
            if value is not None:
                members[key] = member
        for key in required:
            if key not in members:
                raise self.error(f"the key {key!r} is missing")
        return members

    def items(self, length: int | None = None) -> list[JsonDocument]:
        if type(self.value) is not list:
            raise self.error(f"{self.role} must be a list")
        if length is not None and len(self.value) != length:
            raise self.error(f"{self.role} has {len(self.value)} entries, but needs {length}")
        return [JsonDocument(self.source, v, (*self.place, i)) for i, v in enumerate(self.value)]

    def number(self) -> float:
        value = self.value
        if type(value) not in (int, float) or not abs(value) <= MAX_MAGNITUDE:
            shown = "NaN" if isinstance(value, float) and math.isnan(value) else repr(value)[:40]
            raise self.error(f"{self.role} must be a number within {MAX_MAGNITUDE:g}, not {shown}")
        return int(value) if value == int(value) else float(value)

    def integer(self, least: int | None = None, most: int | None = None) -> int:
        value = self.number()
        if not isinstance(value, int):
            raise self.error(f"{self.role} must be a whole number, not {value}")
        if least is not None and value < least:
            raise self.error(f"{self.role} must be at least {least}, not {value}")
        if most is not None and value > most:
            raise self.error(f"{self.role} must be at most {most:,}, not {value}")
        return value

    def text(self) -> str:
        if not isinstance(self.value, str):
            raise self.error(f"{self.role} must be text in quotes, not {repr(self.value)[:40]}")
        return self.value

    def members(self) -> dict[str, JsonDocument]:
        """By key as it is written, for an object whose keys are the user's names."""
        if not isinstance(self.value, _Object):
            raise self.error(f"{self.role} must be an object")
        members: dict[str, JsonDocument] = {}
        for key, value in self.value:
            member = JsonDocument(self.source, value, (*self.place, key))
            if members.setdefault(key, member) is not member:
                raise member.error(f"the key {key!r} occurs twice")
        return members

    def matrix(self) -> list[list[int]]:
        return [[entry.integer() for entry in row.items()] for row in self.items()]

    def error(self, cause: str) -> InputError:
        text = self.source.text
        position = len(text) - len(text.lstrip())
        for part in self.place:
            position = next(start for key, start in _children(text, position) if key == part)
        return self.source.error(text.count("\n", 0, position) + 1, cause)


def _children(text: str, position: int) -> Iterator[tuple[str | int, int]]:
    """The key or index, and the offset, of each child of the container at `position`."""
    decode = json.JSONDecoder().raw_decode

    def skip(offset: int) -> int:
        match = _SEPARATORS.match(text, offset)
        return match.end() if match else offset

    is_object, index = text[position] == "{", 0
    position = skip(position + 1)
    while text[position] not in "]}":
        key: str | int = index
        if is_object:
            key, position = decode(text, position)
            position = skip(position)
        yield key, position
        position, index = skip(decode(text, position)[1]), index + 1
