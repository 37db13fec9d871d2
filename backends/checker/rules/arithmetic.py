"""Rows and clauses, and the rules that compare bounds."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from typing import Any

from cparena.backends.checker.derivations import gathered
from cparena.backends.checker.domains import Domains
from cparena.backends.checker.errors import CertificateError
from cparena.backends.checker.rows import Row, Rule


def row(conditions: list[list[int]], terms: Any, relation: str, bound: int) -> Row:
    return Row(conditions, gathered(terms), relation, bound)


def clause(*literals: int) -> Row:
    """The literal k says that the variable k - 1 is not 0, and -k that it is not 1."""
    return Row([(abs(k) - 1, int(k < 0)) for k in literals], {}, "<=", -1)


def signed(domains: Domains, x: int, sign: int) -> tuple[int, int]:
    """The bounds of x or of -x."""
    return (domains.low(x), domains.high(x)) if sign > 0 else (-domains.high(x), -domains.low(x))


class Flag(Rule):
    """The flag is `truth` if x has the value, and else 1 - `truth`."""

    def __init__(self, flag: int, truth: int, x: int, value: int) -> None:
        super().__init__([flag, x])
        self.truth, self.value = bool(truth), value

    def refutes(self, domains: Domains) -> bool:
        flag, x = self.scope
        if domains.has(x, self.value) and domains.has(flag, self.truth):
            return False
        return domains.low(x) == domains.high(x) == self.value or not domains.has(
            flag, not self.truth
        )

    def implied(self, domains: Domains, choice: Any) -> Row:
        flag, x = self.scope
        terms = [(flag, 1), (x, self.value, -1 if self.truth else 1)]
        return row([], terms, "==", not self.truth)


class Abs(Rule):
    """|x| == z."""

    def __init__(self, x: int, z: int) -> None:
        super().__init__([x, z])

    def refutes(self, domains: Domains) -> bool:
        x, z = self.scope
        for sign in (1, -1):
            least, most = signed(domains, x, sign)
            sizes = range(max(least, domains.low(z), 0), min(most, domains.high(z)) + 1)
            if len(sizes) > 4096 or any(
                domains.has(x, sign * v) and domains.has(z, v) for v in sizes
            ):
                return False
        return True

    def implied(self, domains: Domains, choice: int) -> Row:
        return row([], zip(self.scope, (1 if choice else -1, -1), strict=True), "<=", 0)


def _by_sign(domains: Domains, x: int) -> Iterator[tuple[int, int]]:
    """The bounds of its negative values, of 0, and of its positive values."""
    low, high = domains.low(x), domains.high(x)
    parts = (low, min(high, -1)), (0, 0 if domains.has(x, 0) else -1), (max(low, 1), high)
    return (part for part in parts if part[0] <= part[1])


class Times(Rule):
    """x * y == z."""

    def __init__(self, x: int, y: int, z: int) -> None:
        super().__init__([x, y, z])

    def refutes(self, domains: Domains) -> bool:
        x, y, z = self.scope
        for one in _by_sign(domains, x):
            for other in [one] if x == y else _by_sign(domains, y):
                ends = [a * b for a, b in itertools.product(one, other)]
                is_within = min(ends) <= domains.high(z) and max(ends) >= domains.low(z)
                if is_within and (min(ends) < max(ends) or domains.has(z, ends[0])):
                    return False
        return True

    def implied(self, domains: Domains, choice: int) -> Row:
        """The distances of x and y from a bound each have a product of at least 0."""
        x, y, z = self.scope
        i, j = divmod(choice % 4, 2)
        a, b, sign = signed(domains, x, 1)[i], signed(domains, y, 1)[j], 1 if i == j else -1
        return row([], [(x, sign * b), (y, sign * a), (z, -sign)], "<=", sign * a * b)


class Div(Rule):
    """x // y == z, where x is at least 0 and y above 0."""

    def __init__(self, x: int, y: int, z: int) -> None:
        super().__init__([x, y, z])

    def refutes(self, domains: Domains) -> bool:
        (x_low, x_high), (y_low, y_high), (low, high) = (signed(domains, x, 1) for x in self.scope)
        if x_low < 0 or y_low < 1:
            raise CertificateError("a division must be of natural numbers")
        return x_low // y_high > high or x_high // y_low < low


class Extreme(Rule):
    """z is the largest of the xs, or with a negative sign the smallest."""

    def __init__(self, sign: int, xs: Sequence[int], z: int) -> None:
        super().__init__([*xs, z])
        self.sign = 1 if sign > 0 else -1

    def refutes(self, domains: Domains) -> bool:
        *xs, (low, high) = [signed(domains, x, self.sign) for x in self.scope]
        return any(least > high for least, _ in xs) or all(most < low for _, most in xs)

    def implied(self, domains: Domains, choice: int) -> Row:
        """z is past one of them. Or, after the last, it rises no more than all together."""
        (*xs, z), sign = self.scope, self.sign
        if choice < len(xs):
            return row([], [(xs[choice], sign), (z, -sign)], "<=", 0)
        leasts = [signed(domains, x, sign)[0] for x in xs]
        return row([], [(z, sign), *((x, -sign) for x in xs)], "<=", max(leasts) - sum(leasts))


class Lex(Rule):
    """The xs come before the ys in a dictionary, or unless it is strict are the same."""

    def __init__(self, xs: Sequence[int], ys: Sequence[int], strict: bool) -> None:
        super().__init__([*xs, *ys])
        self.pairs, self.strict = list(zip(xs, ys, strict=True)), bool(strict)

    def refutes(self, domains: Domains) -> bool:
        for x, y in self.pairs:
            if domains.low(x) != domains.high(y):
                return domains.low(x) > domains.high(y)
        return self.strict
