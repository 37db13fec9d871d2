"""What a rule is, and the rule for linear rows, clauses and sums of rows."""

from array import array
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import cython

from cparena.backends.checker.cells import enlarged
from cparena.backends.checker.domains import Domains
from cparena.backends.checker.errors import CertificateError, CheckUnfinished

if not cython.compiled:
    from cparena.backends.checker.domains import EQUAL

    # A term: a variable, or with `_IS_TEST` the number 1 if it has the value and else 0.
    _VARIABLE, _IS_TEST, _VALUE, _WEIGHT, _TERM_SIZE = range(5)

Term = tuple[int, int | None]  # a variable, and the value that it is tested for
_RELATIONS = ("<=", "==", "!=")
_ROOM = 2.0**62  # integers stay exact while a float, which only measures them, is below this


class Rule:
    """The meaning of one constraint, on the variables in `scope`."""

    def __init__(self, scope: Sequence[int]) -> None:
        self.scope = scope

    def refutes(self, domains: Domains) -> bool:
        """True only if the domains hold no solution, and surely if they fix a non-solution."""
        raise NotImplementedError

    def implied(self, domains: Domains, choice: Any) -> "Row":
        """One of the linear rows that follow from it within these domains."""
        raise CertificateError("this constraint implies no rows")


class Row(Rule):
    """If each variable of the conditions has its value, the sum is in relation to the bound."""

    def __init__(
        self,
        conditions: Iterable[Sequence[int]],
        terms: Mapping[Term, int],
        relation: str,
        bound: int,
    ) -> None:
        cells = [number for x, value in conditions for number in (x, value)]
        self.first_term = len(cells)
        self.scope = cells[::2]
        for (x, value), weight in terms.items():
            cells += (x, value is not None, value or 0, weight)
            self.scope.append(x)
        self.cells = array("q", cells)
        self.is_equation = _RELATIONS.index(relation) == 1
        self.is_different = relation == "!="
        self.relation = relation
        self.bound = bound
        self.columns = self.cells  # until a sum needs them
        self.has_columns = False

    def conditions(self) -> list[tuple[int, int]]:
        return [(self.cells[k], self.cells[k + 1]) for k in range(0, self.first_term, 2)]

    def term(self, k: int) -> Term:
        is_test = self.cells[k + _IS_TEST]
        return self.cells[k + _VARIABLE], self.cells[k + _VALUE] if is_test else None

    def terms(self) -> dict[Term, int]:
        places = range(self.first_term, len(self.cells), _TERM_SIZE)
        return {self.term(k): self.cells[k + _WEIGHT] for k in places}

    def applies(self, domains: Domains) -> bool:
        for k in range(0, self.first_term, 2):
            if not domains.holds(4 * self.cells[k] + EQUAL, self.cells[k + 1]):
                return False
        return True

    def refutes(self, domains: Domains) -> bool:
        if not self.applies(domains):
            return False
        least = most = fixed = open_count = last = low = high = 0
        size = abs(float(self.bound))
        k = self.first_term
        while k < len(self.cells):
            x, weight = self.cells[k + _VARIABLE], self.cells[k + _WEIGHT]
            if self.cells[k + _IS_TEST]:
                low = domains.holds(4 * x + EQUAL, self.cells[k + _VALUE])
                high = domains.has(x, self.cells[k + _VALUE])
            else:
                low, high = domains.low(x), domains.high(x)
            size += abs(float(weight)) * max(-low, high)
            if size > _ROOM:
                raise CheckUnfinished("a row's numbers pass 2**62")
            least += min(weight * low, weight * high)
            most += max(weight * low, weight * high)
            if low == high or not weight:
                fixed += weight * low
            else:
                open_count, last = open_count + 1, k
            k += _TERM_SIZE
        if self.is_different:
            return least == most == self.bound
        if least > self.bound or (self.is_equation and most < self.bound):
            return True
        if not self.is_equation or open_count != 1 or self.cells[last + _IS_TEST]:
            return False
        rest, weight = self.bound - fixed, self.cells[last + _WEIGHT]
        return rest % weight != 0 or not domains.has(self.cells[last + _VARIABLE], rest // weight)


class Sum(Row):
    """Rows times multipliers, added up. It holds where all of their conditions do."""

    def __init__(self) -> None:
        Row.__init__(self, (), {}, "<=", 0)
        self.rows: list[Row] = []
        self.known: dict[Term, int] = {}  # each term's column
        self.slots = array("q", [0])  # of each column among the terms, plus 1
        self.columns_used = array("q", [0])
        self.room = array("q", [0])
        self.count = 0
        self.size = 0.0

    def clear(self) -> None:
        for k in range(self.count):
            self.slots[self.columns_used[k]] = 0
        self.rows = []
        self.count = self.bound = 0
        self.size = 0.0
        self.cells = self.room[:0]

    def number_columns(self, row: Row) -> None:
        places = range(row.first_term, len(row.cells), _TERM_SIZE)
        known = self.known
        row.columns = array("q", [known.setdefault(row.term(k), len(known)) for k in places])
        row.has_columns = True
        if len(known) >= len(self.slots):
            self.slots = enlarged(self.slots, len(known))
            self.columns_used = enlarged(self.columns_used, len(known))
            self.room = enlarged(self.room, len(self.slots) * _TERM_SIZE)

    def add(self, row: Row, times: int) -> None:
        if row is self or row.is_different or (times < 0 and not row.is_equation):
            raise CertificateError("a sum takes equations, and positive multiples of `<=`")
        if not row.has_columns:
            self.number_columns(row)
        if row.first_term:
            self.rows.append(row)
        self.bound += self.product(times, row.bound)
        for place in range(len(row.columns)):
            column, k = row.columns[place], row.first_term + place * _TERM_SIZE
            if not self.slots[column]:
                self.columns_used[self.count] = column
                for field in range(_TERM_SIZE):
                    self.room[self.count * _TERM_SIZE + field] = row.cells[k + field]
                self.room[self.count * _TERM_SIZE + _WEIGHT] = 0
                self.count += 1
                self.slots[column] = self.count
            own = (self.slots[column] - 1) * _TERM_SIZE
            self.room[own + _WEIGHT] += self.product(times, row.cells[k + _WEIGHT])

    def product(self, one: int, other: int) -> int:
        self.size += abs(float(one) * float(other))
        if self.size > _ROOM:
            raise CheckUnfinished("a sum's numbers pass 2**62")
        return one * other

    def close(self) -> None:
        self.cells = self.room[: self.count * _TERM_SIZE]

    def applies(self, domains: Domains) -> bool:
        for row in self.rows:
            if not row.applies(domains):
                return False
        return True
