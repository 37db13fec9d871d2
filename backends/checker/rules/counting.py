"""Permutations, and constraints that count values. Most come down to a matching."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from cparena.backends.checker.domains import Domains
from cparena.backends.checker.rows import Row, Rule
from cparena.backends.checker.rules.arithmetic import row


class Matching:
    """Gives each taker one of its choices. It starts from the last one, which is nearly right."""

    def __init__(self) -> None:
        self.last: dict[Any, int] = {}

    def fails(
        self,
        takers: Iterable[Any],
        allows: Callable[[Any, int], bool],
        choices: Callable[[Any], Iterable[int]],
        room: Callable[[int], int],
    ) -> bool:
        users: dict[int, list[Any]] = defaultdict(list)
        waiting = []
        for taker in takers:
            choice = self.last.get(taker)
            if choice is not None and len(users[choice]) < room(choice) and allows(taker, choice):
                users[choice].append(taker)
            else:
                waiting.append(taker)
        return not all(self._place(taker, users, choices, room) for taker in waiting)

    def _place(
        self,
        start: Any,
        users: dict[int, list[Any]],
        choices: Callable[[Any], Iterable[int]],
        room: Callable[[int], int],
    ) -> bool:
        """If it fails, the takers that it reached outnumber the room of all their choices."""
        wanted_by, queue = {}, [start]
        for taker in queue:
            for choice in choices(taker):
                if choice not in wanted_by:
                    wanted_by[choice] = taker
                    if len(users[choice]) < room(choice):
                        self._shift(start, choice, wanted_by, users)
                        return True
                    queue += users[choice]
        return False

    def _shift(
        self, start: Any, choice: int, wanted_by: Mapping[int, Any], users: dict[int, list[Any]]
    ) -> None:
        while True:
            taker = wanted_by[choice]
            users[choice].append(taker)
            self.last[taker], choice = choice, self.last.get(taker, choice)
            if taker == start:
                return
            users[choice].remove(taker)


def _count(domains: Domains, xs: Iterable[int], value: int, sign: int) -> list[tuple[int, ...]]:
    return [(x, value, sign) for x in xs if domains.has(x, value)]


class AllDifferent(Rule):
    def __init__(self, xs: Sequence[int]) -> None:
        super().__init__(xs)
        self.xs, self.own, self.matching = xs, set(xs), Matching()

    def allows(self, domains: Domains, k: int, value: int) -> bool:
        return domains.has(self.xs[k], value)

    def choices(self, domains: Domains, k: int) -> list[int]:
        return domains.values(self.xs[k])

    def refutes(self, domains: Domains) -> bool:
        changed = self.own.intersection(domains.changed())
        taken = [domains.low(x) for x in changed if domains.low(x) == domains.high(x)]
        return len(set(taken)) < len(taken) or self.matching.fails(
            range(len(self.xs)),
            lambda k, value: self.allows(domains, k, value),
            lambda k: self.choices(domains, k),
            lambda _: 1,
        )

    def implied(self, domains: Domains, choice: Sequence[int]) -> Row:
        """At most one takes the value. With no value to spare, at least one does."""
        value, is_upper = choice
        if is_upper:
            return row([], _count(domains, self.xs, value, 1), "<=", 1)
        values = {v for k in range(len(self.xs)) for v in self.choices(domains, k)}
        is_needed = len(values) < len(self.xs) + (value in values)
        return row([], _count(domains, self.xs, value, -1), "<=", -is_needed)


class Inverse(AllDifferent):
    """`f[i] == j` just when `g[j] == i`, and both are permutations."""

    def __init__(self, f: Sequence[int], g: Sequence[int]) -> None:
        super().__init__(f)
        self.scope, self.g = [*f, *g], g
        self.partners = {x: (i, g) for i, x in enumerate(f)} | {y: (j, f) for j, y in enumerate(g)}
        if len(f) != len(g):
            raise ValueError("inverse permutations have one length")

    def allows(self, domains: Domains, k: int, value: int) -> bool:
        is_there = domains.has(self.xs[k], value) and 0 <= value < len(self.g)
        return is_there and domains.has(self.g[value], k)

    def choices(self, domains: Domains, k: int) -> list[int]:
        return [v for v in domains.values(self.xs[k]) if self.allows(domains, k, v)]

    def refutes(self, domains: Domains) -> bool:
        for x in self.partners.keys() & domains.changed():
            (place, others), value = self.partners[x], domains.low(x)
            is_fixed = value == domains.high(x) and 0 <= value < len(others)
            if is_fixed and not domains.has(others[value], place):
                return True
        return super().refutes(domains)


class Circuit(AllDifferent):
    """The successors form one cycle. With `may_skip`, a node may follow itself instead."""

    def __init__(self, successors: Sequence[int], may_skip: bool) -> None:
        super().__init__(successors)
        self.may_skip = may_skip or len(successors) == 1

    def allows(self, domains: Domains, k: int, value: int) -> bool:
        is_node = 0 <= value < len(self.xs) and (self.may_skip or value != k)
        return is_node and domains.has(self.xs[k], value)

    def choices(self, domains: Domains, k: int) -> list[int]:
        count, own = len(self.xs), -1 if self.may_skip else k
        return [v for v in domains.values(self.xs[k]) if 0 <= v < count and v != own]

    def refutes(self, domains: Domains) -> bool:
        if super().refutes(domains):
            return True
        nodes = range(len(self.xs))
        needed = [k for k in nodes if not self.allows(domains, k, k)]
        forward = [self.choices(domains, k) for k in nodes]
        if not _reached(needed[:1], forward).issuperset(needed):
            return True
        backward: list[list[int]] = [[] for _ in nodes]
        for tail, heads in enumerate(forward):
            for head in heads:
                backward[head].append(tail)
        return not _reached(needed[:1], backward).issuperset(needed)


def _reached(queue: list[int], arcs: Sequence[Sequence[int]]) -> set[int]:
    reached = set(queue)
    for node in queue:
        queue += (new := set(arcs[node]) - reached)
        reached |= new
    return reached


class Cardinality(Rule):
    """Each count is [value, low, high], and may add a variable that equals the number taken.

    The upper and the lower limits can be met together if each can (Quimper et al., 2004).
    """

    def __init__(self, xs: Sequence[int], counts: Sequence[Sequence[int]]) -> None:
        self.xs, self.counts = xs, {value: rest for value, *rest in counts}
        super().__init__([*xs, *(x for own in self.counts.values() for x in own[2:])])
        self.upper, self.lower = Matching(), Matching()

    def refutes(self, domains: Domains) -> bool:
        xs, lows, highs = self.xs, {}, {}
        for value, (low, high, *counter) in self.counts.items():
            lows[value] = max([low, 0, *map(domains.low, counter)])
            highs[value] = min([high, *map(domains.high, counter)])
        if sum(lows.values()) > len(xs) or any(lows[v] > highs[v] for v in lows):
            return True
        places = range(len(xs))
        return self.upper.fails(
            places,
            lambda k, value: domains.has(xs[k], value),
            lambda k: domains.values(xs[k]),
            lambda value: highs.get(value, len(xs)),
        ) or self.lower.fails(
            [(value, unit) for value, low in lows.items() for unit in range(low)],
            lambda need, k: domains.has(xs[k], need[0]),
            lambda need: (k for k in places if domains.has(xs[k], need[0])),
            lambda _: 1,
        )

    def implied(self, domains: Domains, choice: Sequence[int]) -> Row:
        value, is_upper = choice
        low, high, *counter = self.counts[value]
        if counter:
            return row([], [*_count(domains, self.xs, value, 1), (counter[0], -1)], "==", 0)
        sign = 1 if is_upper else -1
        return row([], _count(domains, self.xs, value, sign), "<=", high if is_upper else -low)


class SlidingSum(Rule):
    """Each window of `width` variables sums to between `low` and `high`."""

    def __init__(self, xs: Sequence[int], width: int, low: int, high: int) -> None:
        super().__init__(xs)
        starts = range(len(xs) - width + 1 if width > 0 else 0)
        self.windows = [(k, k + width, low, high) for k in starts]

    def refutes(self, domains: Domains) -> bool:
        """The sums up to each place push each other. Only a contradiction keeps them rising."""
        steps = [(k, k + 1, domains.low(x), domains.high(x)) for k, x in enumerate(self.scope)]
        gaps = sorted(steps + self.windows)
        totals = [0] * (len(steps) + 1)
        for _ in range(len(totals) + 1):
            before = totals.copy()
            for start, end, least, _ in gaps:
                totals[end] = max(totals[end], totals[start] + least)
            for start, end, _, most in reversed(gaps):
                totals[start] = max(totals[start], totals[end] - most)
            if totals == before:
                return False
        return True
