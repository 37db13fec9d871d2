"""Clauses, and the literals that stand for integer variables."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterable, Sequence

from cparena.backends.modelling.deadline import Deadline
from cparena.backends.modelling.errors import Unsupported
from cparena.backends.modelling.expressions import IntVar, Literal

MAX_DOMAIN = 100_000
MAX_CLAUSES = 20_000_000
TRUE = 1


class Formula:
    """Each integer has an order encoding, and a direct one channelled to it once it is needed.

    Both are made on first use, so a flag that mirrors a value costs no variable of its own.
    """

    def __init__(self, sink: Callable[[list[int]], object], deadline: Deadline) -> None:
        self.top = TRUE
        self.clause_count = 0
        self.deadline = deadline
        self._sink = sink
        self._order: dict[IntVar, list[int]] = {}
        self._direct: dict[IntVar, dict[int, int]] = {}
        sink([TRUE])

    def new(self) -> int:
        self.top += 1
        return self.top

    def add(self, clause: list[int]) -> None:
        if TRUE not in clause:
            self._sink(clause)
            self.clause_count += 1
            if not self.clause_count & 1023:
                self.deadline.check()
                self.reserve(0)

    def add_all(self, clauses: Iterable[list[int]], escapes: list[int]) -> None:
        for clause in clauses:
            self.add(clause + escapes)

    def reserve(self, clauses: int) -> None:
        if self.clause_count + clauses > MAX_CLAUSES:
            raise Unsupported(
                f"the SAT encoding would take {self.clause_count + clauses:,} clauses or more; "
                f"the limit is {MAX_CLAUSES:,}"
            )

    def order(self, x: IntVar) -> list[int]:
        """Entry k says x >= domain[k]. The first is true, and one more at the end is false."""
        if x not in self._order:
            ladder = [self.new() for _ in range(x.size - 1)]
            for lower, higher in itertools.pairwise(ladder):
                self.add([-higher, lower])
            self._order[x] = [TRUE, *ladder, -TRUE]
        return self._order[x]

    def direct(self, x: IntVar) -> dict[int, int]:
        if x not in self._direct:
            self._direct[x] = flags = {}
            for value, (reached, passed) in zip(
                x.domain, itertools.pairwise(self.order(x)), strict=True
            ):
                if reached == TRUE:
                    flags[value] = -passed
                elif passed == -TRUE:
                    flags[value] = reached
                else:
                    flags[value] = flag = self.new()
                    self.add_all([[-flag, reached], [-flag, -passed], [flag, -reached, passed]], [])
        return self._direct[x]

    def equals(self, x: IntVar, value: int) -> int:
        return self.direct(x).get(value, -TRUE)

    def literal(self, literal: Literal) -> int:
        """For a variable that is not fixed, as all are after simplification."""
        one = self.order(literal.variable)[1]
        return one if literal.value else -one

    def identify(self, flag: IntVar, literal: int) -> None:
        """Make a 0/1 variable equal to a literal."""
        if flag.size == 2 and flag not in self._order:
            self._order[flag] = [TRUE, literal, -TRUE]
        else:
            one = self.equals(flag, 1)
            self.add_all([[-one, literal], [one, -literal]], [])

    def value(self, x: IntVar, model: Sequence[int]) -> int:
        # The solver's model stops at the last variable that it has seen; others count as false.
        def is_true(literal: int) -> bool:
            positive = abs(literal) <= len(model) and model[abs(literal) - 1] > 0
            return positive == (literal > 0)

        ladder = self._order.get(x, [TRUE])
        return x.domain[sum(map(is_true, ladder)) - 1]
