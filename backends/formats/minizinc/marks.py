"""Finds what a MiniZinc model's marks have become in its FlatZinc.

The compiler shares equal parts of marked and unmarked constraints, so that an annotation could
land on a part that both need. Instead the model is compiled again without the marked constraints.
If each of its constraints is found in the whole, the others there belong to the mark.
"""

from __future__ import annotations

import itertools
import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from typing import Any

from cparena.backends.formats.flatzinc.document import (
    FOLDED,
    MARKED,
    Call,
    Document,
    FormatError,
    Variable,
)
from cparena.backends.formats.flatzinc.parser import parse_flatzinc

MOST_CHARACTERS = 5_000_000  # of a model that is worth compiling again


def with_marks(
    text: str, marks: Sequence[str], compile_without: Callable[[Sequence[str]], str]
) -> str:
    """The FlatZinc, with an annotation on each constraint that belongs to one of the marks."""
    whole = parse_flatzinc(text) if len(text) <= MOST_CHARACTERS else None

    def embedded(without: Sequence[str], barred: Collection[int]) -> _Embedding | None:
        if whole is None or whole.declined is not None:
            return None
        try:
            return _Embedding.of(parse_flatzinc(compile_without(without)), whole, barred)
        except FormatError:  # as where a data file has set the same switch
            return None

    owners: dict[int, str] = {}  # by a constraint's offset
    wider: dict[Variable, tuple[Sequence[int], str]] = {}
    folded = []
    for mark in marks:
        found = embedded([mark], ())
        if found is not None and (owners or wider):  # it must do without both marks too
            is_apart = owners.keys().isdisjoint(found.spare) and wider.keys().isdisjoint(
                found.wider
            )
            if not is_apart or not embedded(marks, {*owners, *found.spare}):
                found = None
        if found is None:
            folded.append(mark)
        else:
            owners |= dict.fromkeys(found.spare, mark)
            wider |= {x: (domain, mark) for x, domain in found.wider.items()}
    return _rewritten(text, owners, wider, folded)


def _rewritten(
    text: str,
    owners: dict[int, str],
    wider: dict[Variable, tuple[Sequence[int], str]],
    folded: list[str],
) -> str:
    """What a mark did to a domain becomes a constraint again."""
    ends = {text.index(";\n", offset): mark for offset, mark in sorted(owners.items())}
    pieces = [text[first:last] for first, last in itertools.pairwise([0, *ends, len(text)])]
    notes = [f" :: {MARKED}{mark}" for mark in ends.values()]
    text = "".join(itertools.chain(*zip(pieces, [*notes, ""], strict=True)))
    domains = {x.name: _set(domain) for x, (domain, _) in wider.items()}
    text = re.sub(
        r"^var [^:]+: (\w+)",
        lambda found: f"var {domains[found[1]]}: {found[1]}" if found[1] in domains else found[0],
        text,
        flags=re.MULTILINE,
    )
    added = [
        f"set_in({x.name},{_set(x.domain or ())}) :: {MARKED}{m}" for x, (_, m) in wider.items()
    ]
    added += [f"bool_eq(true,true) :: {FOLDED}{mark}" for mark in folded]
    solve = text.rindex("\nsolve ")
    return text[:solve] + "".join(f"\nconstraint {item};" for item in added) + text[solve:]


def _set(values: Sequence[int]) -> str:
    if isinstance(values, range):
        return f"{values.start}..{values.stop - 1}"
    return f"{{{','.join(map(str, values))}}}"


def _shown(document: Document, outputs: Collection[str]) -> Iterator[Any]:
    yield from (list(document.outputs[name].entries) for name in outputs)
    for call in sorted(document.declarations, key=lambda call: call.arguments[0]):
        yield from call.arguments


def _entries(call: Call) -> Iterator[Any]:
    for argument in call.arguments:
        yield from (len(argument), *argument) if type(argument) is list else (argument,)


def _shape(call: Call) -> tuple[Any, ...]:
    return call.name, *(None if type(x) is Variable else x for x in _entries(call))


def _variables(call: Call) -> list[Variable]:
    return [x for x in _entries(call) if type(x) is Variable]


class _Embedding:
    """Pairs each variable and constraint of a part with one of the whole, greedily."""

    def __init__(self, whole: Document, barred: Collection[int]) -> None:
        self.spare = {call.offset for call in whole.constraints} - set(barred)
        self.wider: dict[Variable, Sequence[int]] = {}  # the domains that the part gives them
        self._twins: dict[Variable, Variable] = {}
        self._taken: set[Variable] = set()
        self._calls: dict[tuple[Any, ...], dict[int, list[Variable]]] = defaultdict(dict)
        for call in whole.constraints:
            shape, xs = _shape(call), _variables(call)
            for x in (None, *xs[:3], *xs[-2:]):
                self._calls[x, shape][call.offset] = xs

    @classmethod
    def of(cls, part: Document, whole: Document, barred: Collection[int]) -> _Embedding | None:
        found = cls(whole, barred)
        if part.declined is not None or part.outputs.keys() != whole.outputs.keys():
            return None
        shown = [Call("", [own.objective, *_shown(own, part.outputs)]) for own in (part, whole)]
        is_alike = _shape(shown[0]) == _shape(shown[1])
        if is_alike and found._pair(*map(_variables, shown)):
            return found if all(map(found._place, part.constraints)) else None
        return None

    def _place(self, call: Call) -> bool:
        shape, xs = _shape(call), _variables(call)
        known = [None, *(self._twins[x] for x in (*xs[:3], *xs[-2:]) if x in self._twins)]
        candidates = min((self._calls[x, shape] for x in known), key=len)
        for offset, ys in candidates.items():
            if offset in self.spare and self._pair(xs, ys):
                self.spare.remove(offset)
                del candidates[offset]
                return True
        return False

    def _pair(self, xs: list[Variable], ys: list[Variable]) -> bool:
        new: dict[Variable, Variable] = {}
        for x, y in zip(xs, ys, strict=True):
            if x in self._twins:
                if self._twins[x] is not y:
                    return False
            elif y in self._taken or new.setdefault(x, y) is not y or not _can_widen(y, x):
                return False
        if len(set(new.values())) < len(new):
            return False
        self._twins |= new
        self._taken.update(new.values())
        self.wider |= {y: x.domain for x, y in new.items() if x.domain and x.domain != y.domain}
        return True


def _can_widen(narrow: Variable, wide: Variable) -> bool:
    if narrow.is_boolean != wide.is_boolean or not narrow.domain or not wide.domain:
        return (narrow.is_boolean, narrow.domain) == (wide.is_boolean, wide.domain)
    if isinstance(wide.domain, range):
        return narrow.domain[0] in wide.domain and narrow.domain[-1] in wide.domain
    return len(narrow.domain) <= len(wide.domain) and set(narrow.domain) <= set(wide.domain)
