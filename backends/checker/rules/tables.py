"""The rules that look a value up."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from cparena.backends.checker.domains import Domains
from cparena.backends.checker.rows import Row, Rule
from cparena.backends.checker.rules.arithmetic import row


class Tuples:
    """A list that several constraints may share, with what each has worked out from it."""

    def __init__(self, rows: Sequence[Sequence[int]]) -> None:
        self.rows = list(map(tuple, rows))
        self.widths = set(map(len, self.rows))
        self.derived: dict[Any, Any] = {}

    def having(self, column: int, value: int) -> Sequence[tuple[int, ...]]:
        if column not in self.derived:
            self.derived[column] = by_value = defaultdict(list)
            for own in self.rows:
                by_value[own[column]].append(own)
        return self.derived[column].get(value, ())  # type: ignore[no-any-return]


class Table(Rule):
    """The variables together take one of the rows."""

    def __init__(self, lists: Sequence[Tuples], xs: Sequence[int], rows: int) -> None:
        super().__init__(xs)
        self.tuples = lists[rows]
        if self.tuples.widths - {len(xs)}:
            raise ValueError("a row of a table has the wrong length")

    def refutes(self, domains: Domains) -> bool:
        rows: Sequence[tuple[int, ...]] = self.tuples.rows
        for column, x in enumerate(self.scope):
            if (value := domains.low(x)) == domains.high(x):
                rows = min(rows, self.tuples.having(column, value), key=len)
        return not any(all(map(domains.has, self.scope, own)) for own in rows)


class Element(Rule):
    """`array[index] == value`, counting from 0."""

    def __init__(self, index: int, array: Sequence[int], value: int) -> None:
        super().__init__([index, *array, value])
        self.index, self.array, self.value = index, array, value

    def refutes(self, domains: Domains) -> bool:
        places = (at for at in domains.values(self.index) if 0 <= at < len(self.array))
        return not any(_can_be_equal(domains, self.array[at], self.value) for at in places)

    def implied(self, domains: Domains, choice: int) -> Row:
        terms = [(self.value, 1), (self.array[choice], -1)]
        return row([[self.index, choice]], terms, "==", 0)


def _can_be_equal(domains: Domains, x: int, y: int) -> bool:
    if domains.low(x) > domains.high(y) or domains.low(y) > domains.high(x):
        return False
    if domains.is_wide(x) or (domains.low(y) == domains.high(y) and not domains.is_wide(y)):
        x, y = y, x
    return domains.is_wide(x) or any(domains.has(y, value) for value in domains.values(x))
