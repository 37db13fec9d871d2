"""Wide ranges in binary, where one literal for each value would be too many."""

from collections.abc import Callable, Iterator, Mapping

from cparena.backends.constraints import Linear
from cparena.backends.modelling.constraint import MAX_ENCODED_VALUES
from cparena.backends.modelling.expressions import IntVar


class BinaryIntegers:
    """x is its least value plus its digits. Any other variable is its own only digit."""

    def __init__(self) -> None:
        self._digits: dict[IntVar, list[IntVar]] = {}

    def __contains__(self, x: IntVar) -> bool:
        return x in self._digits

    def declare(self, x: IntVar) -> Linear | None:
        """For a wide range, the row that keeps the digits within it."""
        if x.has_holes or x.size <= MAX_ENCODED_VALUES:
            return None
        self._digits[x] = [IntVar(range(2), "digit") for _ in range((x.size - 1).bit_length())]
        return Linear({x: 1}, "<=", x.high)

    def rewrite(self, terms: Mapping[IntVar, int], bound: int) -> tuple[Mapping[IntVar, int], int]:
        if not self._digits:
            return terms, bound
        rewritten: dict[IntVar, int] = {}
        for x, weight in terms.items():
            if x in self._digits:
                bound -= weight * x.low
                rewritten |= {digit: weight << k for k, digit in enumerate(self._digits[x])}
            else:
                rewritten[x] = weight
        return rewritten, bound

    def spell(self, values: Mapping[IntVar, int]) -> Iterator[tuple[IntVar, int]]:
        for x, value in values.items():
            if x in self._digits:
                yield from ((d, (value - x.low) >> k & 1) for k, d in enumerate(self._digits[x]))
            else:
                yield x, value

    def read(self, x: IntVar, value_of: Callable[[IntVar], int]) -> int:
        if x not in self._digits:
            return value_of(x)
        return x.low + sum(value_of(digit) << k for k, digit in enumerate(self._digits[x]))
