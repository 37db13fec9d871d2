"""Variables that stand for a function of others, such as `x * y`.

Every function is total: where Python would raise, it takes some value of its domain. What the user
holds is then a `Guarded`, which adds the condition under which that value counts.
"""

from __future__ import annotations

import functools
import operator
import weakref
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import TYPE_CHECKING, Any, TypeVar

from cparena.backends.modelling import forward
from cparena.backends.modelling.expressions import (
    IntVar,
    Sum,
    Term,
    as_term,
    as_variable,
    sum_domain,
    total,
)

if TYPE_CHECKING:
    from cparena.backends.modelling.assignment import Assignment
    from cparena.backends.modelling.constraint import Constraint

V = TypeVar("V", bound=IntVar)

# The keys hold ids. An entry keeps the objects behind them alive, and goes when it is unused.
_known: dict[Hashable, _Entry] = {}


class _Entry(weakref.ref[Any]):
    """A `WeakValueDictionary` does the same, at several times the cost."""

    __slots__ = ("key",)
    key: Hashable


def _forget(entry: _Entry, known: dict[Hashable, _Entry] = _known) -> None:
    if known.get(entry.key) is entry:
        known.pop(entry.key, None)


def existing(key: Hashable) -> Any:
    entry = _known.get(key)
    return None if entry is None else entry()


def shared(key: Hashable, make: Callable[[], V]) -> V:
    """One variable for equal subexpressions, so that a solver gets each once."""
    variable: V | None = existing(key)
    if variable is None:
        _known[key] = entry = _Entry(variable := make(), _forget)
        entry.key = key
    return variable


class Function(IntVar):
    __slots__ = ("__weakref__", "arguments")
    is_function = True

    def __init__(self, domain: Sequence[int], arguments: Iterable[IntVar]) -> None:
        super().__init__(domain, "")
        self.arguments = tuple(arguments)

    def compute(self, value: Assignment) -> int | None:
        """From the values of its arguments, which are known. None if it is undefined."""
        raise NotImplementedError


class Guarded(Function):
    """`inner`, where `guard` holds. Elsewhere the nearest enclosing condition is false."""

    __slots__ = ("guard", "inner")
    guard: Constraint

    def __init__(self, inner: IntVar, guard: Constraint) -> None:
        super().__init__(inner.domain, (inner, forward.indicator(guard)))
        self.inner, self.guard = inner, guard

    def compute(self, value: Assignment) -> int | None:
        inner, is_defined = self.arguments
        return value[inner] if value[is_defined] else None

    @property
    def binding(self) -> int:
        return self.inner.binding

    def __repr__(self) -> str:
        return repr(self.inner)


class _SharedSum(IntVar):
    __slots__ = ("__weakref__",)


def argument(term: Term) -> IntVar:
    """Like `as_variable`, but the same variable for equal sums."""
    if isinstance(term, IntVar):
        return term
    terms, constant = ({}, term) if isinstance(term, int) else term.linear()
    if not constant and list(terms.values()) == [1]:
        return next(iter(terms))
    for x in terms:
        if x.guard is not None:
            return as_variable(term)
    key = (constant, frozenset(zip(map(id, terms), terms.values(), strict=True)))
    definition = term if type(term) is Sum else total([term])
    return shared(key, lambda: _SharedSum(sum_domain(terms, constant), "", definition))


def unguarded(terms: dict[IntVar, int]) -> tuple[dict[IntVar, int], list[Constraint]]:
    """The same terms over total functions, and the conditions for all to be defined."""
    guards = [x.guard for x in terms if x.guard is not None]
    if not guards:
        return terms, guards
    inner: dict[IntVar, int] = {}
    for x, weight in terms.items():
        plain = x.inner if isinstance(x, Guarded) else x
        inner[plain] = inner.get(plain, 0) + weight
    return {x: weight for x, weight in inner.items() if weight}, guards


def split(term: Term) -> tuple[Term, list[Constraint]]:
    """`unguarded`, for any term."""
    if isinstance(term, Guarded):
        return term.inner, [term.guard]
    if isinstance(term := as_term(term), IntVar | int):
        return term, []
    terms, constant = term.linear()
    inner, guards = unguarded(terms)
    if guards:
        return Sum([*((weight, x) for x, weight in inner.items()), (1, constant)]), guards
    return term, guards


def guarded(term: Term, guards: Sequence[Constraint]) -> Any:
    if not guards:
        return term
    inner, own = split(term)
    every = list(dict.fromkeys([*guards, *own]))
    variable = argument(inner)
    return shared(
        (Guarded, id(variable), *map(id, every)),
        lambda: Guarded(variable, functools.reduce(operator.and_, every)),
    )


def on_defined(function: Callable[..., Term], *terms: Term) -> Any:
    """Apply a function of total terms. The result is defined only where all the terms are."""
    parts = list(map(split, terms))
    if not any([guards for _, guards in parts]):  # noqa: C419 (quicker)
        return function(*[inner for inner, _ in parts])
    value = function(*(inner for inner, _ in parts))
    return guarded(value, [guard for _, guards in parts for guard in guards])
