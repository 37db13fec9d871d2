"""The variables that a model declares, and what each has become in the FlatZinc.

The compiler drops a variable that is fixed, equal to another or unused, and takes sets, optional
values and records apart. So we pass each to a predicate that it cannot see into, and read that.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from cparena.backends.formats.flatzinc.document import DECLARED, Call, Variable

Kind: TypeAlias = Mapping[str, Any]  # a type, as `minizinc --model-types-only` prints it
Leaf: TypeAlias = Variable | int
Lookup: TypeAlias = Callable[[Leaf], Any]


def is_supported(kind: Kind) -> bool:
    if "entry" in kind:
        return is_supported(kind["entry"])
    if "field_types" in kind:
        return all(map(is_supported, _fields(kind).values()))
    is_plain_set = kind["type"] == "int" and not kind.get("optional")
    return is_plain_set if kind.get("set") else kind["type"] in ("int", "bool")


def without_tuples(kind: Kind) -> Kind:
    """For a model that has none: MiniZinc prints an array of arrays as an array of tuples."""
    if kind["type"] == "tuple" and kind.get("dim") and len(kind["field_types"]) == 1:
        return {**kind, "entry": without_tuples(kind["field_types"][0])}
    return kind


def _fields(kind: Kind) -> Mapping[Any, Kind]:
    fields = kind["field_types"]
    return fields if isinstance(fields, dict) else dict(enumerate(fields, 1))


def _entry(kind: Kind) -> Kind:
    return kind.get("entry") or {key: kind[key] for key in kind.keys() - {"dim", "dims"}}


def _is_plain(kind: Kind) -> bool:
    return not {"set", "optional", "field_types"} & kind.keys()


def quoted(name: str | int) -> str:
    return str(name) if isinstance(name, int) else f"'{name}'"


def statement(term: str, kind: Kind, path: str) -> str:
    """A constraint that passes on each part of the term, with its path in the declaration."""
    if dimensions := kind.get("dim"):
        numbers = range(1, dimensions + 1)
        sides = [f"index_set{f'_{k}of{dimensions}' * (dimensions > 1)}({term})" for k in numbers]
        shape = " ++ ".join(f"cparena_side({side})" for side in sides)
        if _is_plain(kind):
            entries = f"[cparena_x | cparena_x in array1d({term})]"  # 2.10 can lose a bare view
            return f"{DECLARED}_{kind['type']}s([{path}], {shape}, {entries})"
        flat, k = f"cparena_flat{len(path)}", f"cparena_k{len(path)}"
        each = statement(f"{flat}[{k}]", _entry(kind), f"{path}, {k}")
        return (
            f"{DECLARED}([{path}], {shape}, [], []) /\\ (let {{ any: {flat} = array1d({term}) }} "
            f"in forall({k} in index_set({flat}))({each}))"
        )
    if "field_types" in kind:
        return " /\\ ".join(
            statement(f"({term}).{quoted(name)}", field, f"{path}, {place}")
            for place, (name, field) in enumerate(_fields(kind).items(), 1)
        )
    if _is_plain(kind):
        return f"{DECLARED}_{kind['type']}s([{path}], [], [{term}])"
    return f"{DECLARED}_{'set' if kind.get('set') else 'opt_' + kind['type']}([{path}], {term})"


def read_declared(kinds: Mapping[str, Kind], calls: Sequence[Call]) -> dict[str, Declared]:
    """Without those that were parameters. It is empty if the compiler has ruled out a solution."""
    parts = {tuple(call.arguments[0]): call.arguments[1:] for call in calls}

    def read(kind: Kind, path: tuple[int, ...]) -> Declared:
        if "field_types" in kind and not kind.get("dim"):
            fields = enumerate(_fields(kind).items(), 1)
            return _Fields(kind, {name: read(own, (*path, k)) for k, (name, own) in fields})
        numbers, integers, flags = parts[path]
        if kind.get("dim"):
            firsts, lengths, entry = numbers[::2], numbers[1::2], _entry(kind)
            shape = [range(a, a + n) for a, n in zip(firsts, lengths, strict=True)]
            if _is_plain(kind):
                return _Array(kind, shape, [Declared(entry, x) for x in (*integers, *flags)])
            count = math.prod(lengths)
            return _Array(kind, shape, [read(entry, (*path, k + 1)) for k in range(count)])
        if kind.get("set"):
            return _Set(kind, dict(zip(numbers, flags, strict=True)))
        leaves = [*integers, *flags]
        return _Optional(kind, *leaves) if kind.get("optional") else Declared(kind, *leaves)

    passed = {path[0] for path in parts}
    return {name: read(kinds[name], (k,)) for k, name in enumerate(kinds) if k in passed}


@dataclass
class Declared:
    """A number or a Boolean, and the base of the other kinds."""

    kind: Kind
    content: Any

    def leaves(self) -> Iterator[Leaf]:
        yield self.content

    def terms(self, term_of: Lookup) -> Any:
        """For `m.outputs`."""
        return term_of(self.content)

    def shown(self, value_of: Lookup) -> Any:
        """As JSON holds it. An enum is a number."""
        return self._typed(value_of(self.content))

    def _typed(self, value: int) -> int:
        return bool(value) if self.kind["type"] == "bool" else value

    def given(self, shown: Any) -> Iterator[tuple[Leaf, int]]:
        """The opposite of `shown`. It raises `ValueError` with what was expected."""
        if not isinstance(shown, int):
            raise ValueError("an integer or a Boolean")
        yield self.content, int(shown)

    def spelt(self, value_of: Lookup) -> str:
        """In MiniZinc."""
        return self._word(value_of(self.content))

    def _word(self, value: int) -> str:
        return _in_enum(self.kind.get("enum_type", "int"), str(self._typed(value)).lower())


def _in_enum(name: str, term: str) -> str:
    return term if name == "int" else f"to_enum({quoted(name)}, {term})"


class _Optional(Declared):
    def __init__(self, kind: Kind, value: Leaf, occurs: Leaf) -> None:
        super().__init__(kind, value)
        self.occurs = occurs

    def leaves(self) -> Iterator[Leaf]:
        yield from (self.content, self.occurs)

    def terms(self, term_of: Lookup) -> Any:
        return {"value": term_of(self.content), "occurs": term_of(self.occurs)}

    def shown(self, value_of: Lookup) -> Any:
        return super().shown(value_of) if value_of(self.occurs) else None

    def given(self, shown: Any) -> Iterator[tuple[Leaf, int]]:
        yield self.occurs, int(shown is not None)
        yield from () if shown is None else super().given(shown)

    def spelt(self, value_of: Lookup) -> str:
        if value_of(self.occurs):
            return super().spelt(value_of)
        enum = self.kind.get("enum_type")
        kind = quoted(enum) if enum else self.kind["type"]  # an array of bare `<>` would have none
        return f"(let {{ opt {kind}: cparena_x = <> }} in cparena_x)"


class _Set(Declared):
    """Its content is a flag for each value."""

    def leaves(self) -> Iterator[Leaf]:
        yield from self.content.values()

    def terms(self, term_of: Lookup) -> Any:
        return {value: term_of(flag) for value, flag in self.content.items()}

    def shown(self, value_of: Lookup) -> Any:
        return [value for value, flag in self.content.items() if value_of(flag)]

    def given(self, shown: Any) -> Iterator[tuple[Leaf, int]]:
        match shown:
            case {"set": list(parts)}:  # as MiniZinc prints it
                shown = [value for part in parts for value in self._members(part)]
        if not isinstance(shown, list) or not all(
            isinstance(value, int) and value in self.content for value in shown
        ):
            raise ValueError("a list of values that the set can hold")
        members = set(shown)
        yield from ((flag, int(value in members)) for value, flag in self.content.items())

    def _members(self, part: Any) -> Sequence[Any]:
        match part:
            case [int(low), int(high)] if high - low < len(self.content):
                return range(low, high + 1)
        return [part]

    def spelt(self, value_of: Lookup) -> str:
        return f"{{{', '.join(map(self._word, self.shown(value_of)))}}}"


class _Fields(Declared):
    """A record or a tuple."""

    def leaves(self) -> Iterator[Leaf]:
        return (leaf for field in self.content.values() for leaf in field.leaves())

    def _packed(self, values: list[Any]) -> Any:
        is_record = self.kind["type"] == "record"
        return dict(zip(self.content, values, strict=True)) if is_record else values

    def terms(self, term_of: Lookup) -> Any:
        return self._packed([field.terms(term_of) for field in self.content.values()])

    def shown(self, value_of: Lookup) -> Any:
        return self._packed([field.shown(value_of) for field in self.content.values()])

    def given(self, shown: Any) -> Iterator[tuple[Leaf, int]]:
        fields = dict(enumerate(shown, 1)) if isinstance(shown, list) else shown
        if not isinstance(fields, dict) or fields.keys() != self.content.keys():
            raise ValueError(f"the fields {', '.join(map(str, self.content))}")
        for name, field in self.content.items():
            yield from field.given(fields[name])

    def spelt(self, value_of: Lookup) -> str:
        labels = (f"{quoted(name)}: " * isinstance(name, str) for name in self.content)
        words = (field.spelt(value_of) for field in self.content.values())
        return f"({''.join(f'{a}{b}, ' for a, b in zip(labels, words, strict=True))})"


class _Array(Declared):
    def __init__(self, kind: Kind, shape: list[range], entries: list[Declared]) -> None:
        super().__init__(kind, entries)
        self.shape = shape

    def leaves(self) -> Iterator[Leaf]:
        return (leaf for entry in self.content for leaf in entry.leaves())

    def terms(self, term_of: Lookup) -> Any:
        entries = [entry.terms(term_of) for entry in self.content]
        if not _is_plain(self.kind):
            return nested(entries, self.shape)
        from cparena.backends.modelling.arrays import Array  # NumPy loads only when it is needed

        return Array.of(entries, list(map(len, self.shape)))

    def shown(self, value_of: Lookup) -> Any:
        return nested([entry.shown(value_of) for entry in self.content], self.shape)

    def given(self, shown: Any) -> Iterator[tuple[Leaf, int]]:
        for _ in self.shape[1:]:
            if isinstance(shown, list) and all(isinstance(row, list) for row in shown):
                shown = [value for row in shown for value in row]
        if not isinstance(shown, list) or len(shown) != len(self.content):
            raise ValueError(f"{len(self.content)} entries")
        for entry, value in zip(self.content, shown, strict=True):
            yield from entry.given(value)

    def spelt(self, value_of: Lookup) -> str:
        sides = [
            _in_enum(name, f"{side.start}..{side.stop - 1}") if side else "{}"
            for name, side in zip(self.kind["dims"], self.shape, strict=True)
        ]
        words = ", ".join(entry.spelt(value_of) for entry in self.content)
        return f"array{len(sides)}d({', '.join(sides)}, [{words}])"


def nested(entries: list[Any], shape: Sequence[range]) -> list[Any]:
    for length in map(len, reversed(shape[1:]) if entries else ()):
        entries = [entries[first : first + length] for first in range(0, len(entries), length)]
    return entries
