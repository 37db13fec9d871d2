"""NumPy arrays of expressions, whose operators build expressions and conditions in turn."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np

from cparena.backends.modelling.conditions import all_of, any_of
from cparena.backends.modelling.decimals import as_exact, is_decimal
from cparena.backends.modelling.derived import guarded, on_defined
from cparena.backends.modelling.errors import ModelError
from cparena.backends.modelling.expressions import Expression, Term, as_term, total
from cparena.backends.modelling.functions import if_then_else, lookup, maximum, minimum

_OPERATORS: dict[Any, Callable[..., Any]] = {
    np.equal: operator.eq, np.not_equal: operator.ne, np.less: operator.lt,
    np.less_equal: operator.le, np.greater: operator.gt, np.greater_equal: operator.ge,
    np.logical_and: operator.and_, np.logical_or: operator.or_, np.logical_xor: operator.xor,
    np.logical_not: operator.invert, np.invert: operator.invert,
    np.maximum: lambda a, b: maximum([a, b]), np.minimum: lambda a, b: minimum([a, b]),
}  # fmt: skip
_REDUCTIONS: dict[Any, Callable[[Any], Any]] = {
    np.add: total, np.maximum: maximum, np.minimum: minimum, np.logical_and: all_of,
    np.logical_or: any_of, np.bitwise_and: all_of, np.bitwise_or: any_of,
}  # fmt: skip


class Array(np.ndarray[Any, np.dtype[np.object_]]):
    """From `Model.int_array`, `Model.bool_array` or `array`. An index may be an expression."""

    @classmethod
    def of(cls, entries: list[Any], shape: list[int]) -> Array:
        return np.fromiter(entries, object, len(entries)).reshape(shape).view(cls)

    def __array_ufunc__(self, ufunc: Any, method: Any, *inputs: Any, **options: Any) -> Any:
        out = options.pop("out", None)
        if method == "__call__" and ufunc in _OPERATORS:
            result = elementwise(_OPERATORS[ufunc], *inputs)
        elif method == "reduce" and ufunc in _REDUCTIONS:
            result = _reduced(_REDUCTIONS[ufunc], _plain(inputs[0]), options)
        else:
            result = _wrapped(getattr(ufunc, method)(*map(_plain, inputs), **options))
        if out is None:
            return result
        out[0][...] = result
        return out[0]

    def __array_function__(self, *call: Any) -> Any:
        if call[0] is np.where and len(call[2]) == 3:  # it would ask for truth values
            return _where(*call[2])
        if call[0] is np.count_nonzero:
            return _count_nonzero(*call[2], **call[3])
        return _wrapped(super().__array_function__(*call))

    def __getitem__(self, key: Any) -> Any:
        for part in key if type(key) is tuple else (key,):
            if type(part) is not int and _is_variable(part):
                return element(self, key)
        return np.ndarray.__getitem__(self, key)

    def __iter__(self) -> Any:
        return iter(_plain(self)) if self.ndim == 1 else map(_wrapped, _plain(self))

    def implies(self, consequences: Any) -> Any:
        return elementwise(Expression.implies, self, consequences)

    def __repr__(self) -> str:
        return np.array2string(_plain(self), separator=", ", threshold=200, max_line_width=100)

    __str__ = __repr__


def array(entries: Any) -> Array:
    """Numbers or expressions, nested to any depth, as an array that variables can index."""
    given = np.array(_as_typed(entries) if hasattr(entries, "__len__") else list(entries), object)
    if any(isinstance(entry, list | tuple | np.ndarray) for entry in given.flat):
        raise ModelError("the rows of an array must be equally long")
    return elementwise(_entry, given)  # type: ignore[no-any-return]


def _entry(given: Any) -> Any:
    """A decimal stays the user's own number, until it meets a variable."""
    if type(given) is not int and is_decimal(given) and not isinstance(as_exact(given), int):
        return given
    return as_term(given)


def _as_typed(numbers: Any) -> Any:
    """As a Python float, the 32-bit 0.1 would be 0.10000000149011612."""
    is_narrow = getattr(numbers, "dtype", None) in (np.float16, np.float32)
    return np.asarray(numbers).astype(str).astype(float) if is_narrow else numbers


def element(entries: Any, index: Any) -> Any:
    """`entries[index]`, where the index, or any part of a tuple of them, may be an expression.

    An index below 0 or past the end makes the nearest enclosing condition false.
    """
    table = _plain(entries if isinstance(entries, Array) else array(entries))
    key = index if type(index) is tuple else (index,)
    if len(key) > table.ndim or any(part is None or part is Ellipsis for part in key):
        raise ModelError(f"an array of {table.ndim} dimensions cannot take the index {index!r}")
    if any(np.ndim(part) for part in key if not isinstance(part, Expression | slice)):
        if len(key) < table.ndim or any(isinstance(part, slice) for part in key):
            raise ModelError("an array of indices needs an index for every other dimension too")
        return elementwise(lambda *one: element(table.view(Array), one), *key)
    # Beside a variable, a number indexes as in NumPy. Alone, it follows the rule for variables.
    has_variable = any(isinstance(part, Expression) for part in key)
    chosen = [isinstance(p, Expression if has_variable else int | np.integer) for p in key]
    table = table[tuple(slice(None) if own else p for own, p in zip(chosen, key, strict=True))]
    kept = [own for own, p in zip(chosen, key, strict=True) if own or isinstance(p, slice)]
    axes = [axis for axis, own in enumerate(kept) if own]
    table = np.moveaxis(table, axes, range(-len(axes), 0))
    lengths, rest = table.shape[table.ndim - len(axes) :], table.shape[: table.ndim - len(axes)]
    place = _flat_index([p for own, p in zip(chosen, key, strict=True) if own], lengths)
    rows = table.reshape(math.prod(rest), math.prod(lengths))
    found = [lookup(row, place) for row in rows]
    return array(found).reshape(rest) if rest else found[0]


def _flat_index(indices: list[Term], lengths: tuple[int, ...]) -> Term:
    """Each index must be in its own range, or it would run over into the next row."""

    def combine(*plain: Term) -> Term:
        guards, place = [], total([])
        for index, length in zip(plain, lengths, strict=True):
            term = total([index])
            low, high = term.bounds()
            guards += [term >= 0] * (low < 0) + [term < length] * (high >= length)
            place = length * place + term
        return guarded(place, guards)  # type: ignore[no-any-return]

    return indices[0] if len(indices) == 1 else on_defined(combine, *indices)


def elementwise(operation: Callable[..., Any], *operands: Any) -> Any:
    return _wrapped(np.frompyfunc(operation, len(operands), 1)(*map(_plain, operands)))


def _where(conditions: Any, then: Any, otherwise: Any) -> Any:
    def choose(condition: Any, a: Term, b: Term) -> Term:
        if isinstance(condition, Expression):
            return if_then_else(condition, a, b)
        return a if condition else b

    return elementwise(choose, conditions, then, otherwise)


def _count_nonzero(a: Any, axis: Any = None, *, keepdims: bool = False) -> Any:
    flags = elementwise(lambda x: x != 0 if isinstance(x, Expression) else int(x != 0), a)
    return _reduced(total, _plain(flags), {"axis": axis, "keepdims": keepdims})


def _reduced(reduction: Callable[[Any], Any], table: Any, options: dict[str, Any]) -> Any:
    if options.get("where", True) is not True or options.get("initial") is not None:
        raise ModelError("an array of expressions is reduced without `where` and `initial`")
    axis = options.get("axis", 0)
    axes = tuple(range(table.ndim)) if axis is None else axis if type(axis) is tuple else (axis,)
    moved = np.moveaxis(table, axes, range(-len(axes), 0))
    rest, length = moved.shape[: -len(axes)], math.prod(moved.shape[-len(axes) :])
    found = array([reduction(row) for row in moved.reshape(math.prod(rest), length)]).reshape(rest)
    return np.expand_dims(found, axes) if options.get("keepdims") else found[()]


def _is_variable(index: Any) -> bool:
    if isinstance(index, list):
        return any(map(_is_variable, index))
    return isinstance(index, Expression) or getattr(index, "dtype", None) == np.object_


def _plain(operand: Any) -> Any:
    if isinstance(operand, Expression):  # which turns NumPy away
        holder = np.empty((), object)
        holder[()] = operand
        return holder
    return np.asarray(_as_typed(operand), dtype=object).view(np.ndarray)


def _wrapped(result: Any) -> Any:
    is_ours = isinstance(result, np.ndarray) and result.dtype == np.object_
    return result.view(Array) if is_ours else result
