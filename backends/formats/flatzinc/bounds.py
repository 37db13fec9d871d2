"""Bounds for the variables that a file declares without any."""

from __future__ import annotations

import math
from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from typing import Any

from cparena.backends.formats.flatzinc.document import Call, Document, Variable
from cparena.backends.modelling.deadline import Deadline

INVENTED = 10**6  # at least; ten times the largest bound in the file if that is more
_MOST_NARROWINGS = 20  # of a variable; rows in a circle could narrow it a unit at a time
_FAR = 2**200  # past this, a bound is no better than none

Span = tuple[float, float]  # integers, or infinite
_ALL = (-math.inf, math.inf)
_ROWS = {"int_eq": (1, -1), "bool2int": (1, -1), "int_plus": (1, 1, -1), "int_minus": (1, -1, -1)}


def _times(a: float, b: float) -> float:
    return a * b if a and b else 0


class Bounds:
    """By interval arithmetic on the constraints. `invented` lists the ends that are made up."""

    def __init__(self, document: Document, deadline: Deadline) -> None:
        self.spans = {x: _ALL for x in document.variables if x.domain is None}
        self.invented: list[tuple[Variable, int]] = []  # the end is 0 for low, and 1 for high
        if not self.spans:
            return
        self._deadline, self._narrowings = deadline, defaultdict[Variable, int](int)
        self._users: dict[Variable, list[Call]] = defaultdict(list)
        for call in document.constraints:
            for argument in call.arguments:
                for x in argument if type(argument) is list else [argument]:
                    if type(x) is Variable and x.domain is None:
                        self._users[x].append(call)
        self._propagate([call for own in self._users.values() for call in own])
        ends = (end for x in document.variables for end in self.span(x) if abs(end) != math.inf)
        reach = max(INVENTED, 10 * int(max(map(abs, ends), default=0)))
        if document.objective in self.spans:  # its worse end first: no optimum depends on that
            self._invent(document.objective, int(document.goal == "minimize"), reach)
        for x in self.spans:
            self._invent(x, 0, reach)
            self._invent(x, 1, reach)

    def domain(self, x: Variable) -> Sequence[int]:
        if x.domain is not None:
            return x.domain
        low, high = self.spans[x]
        return range(int(low), int(high) + 1)

    def span(self, term: Any) -> Span:
        if type(term) is int:
            return term, term
        if term.domain is None:
            return self.spans[term]
        return (term.domain[0], term.domain[-1]) if term.domain else (0, 0)

    def _invent(self, x: Variable, end: int, reach: int) -> None:
        low, high = self.spans[x]
        if abs((low, high)[end]) == math.inf:
            self.invented.append((x, end))
            self.spans[x] = (low, max(low, 0) + reach) if end else (min(high, 0) - reach, high)
            self._propagate(self._users[x])

    def _propagate(self, calls: Sequence[Call]) -> None:
        waiting = deque({id(call): call for call in calls}.values())
        queued = set(map(id, waiting))
        while waiting:
            self._deadline.check()
            queued.remove(id(call := waiting.popleft()))
            for x, (low, high) in list(self._implied(call)):
                if type(x) is Variable and x.domain is None and self._narrow(x, low, high):
                    fresh = {id(user): user for user in self._users[x] if id(user) not in queued}
                    waiting += fresh.values()
                    queued |= fresh.keys()

    def _narrow(self, x: Variable, low: float, high: float) -> bool:
        old = self.spans[x]
        new = (
            max(old[0], low) if abs(low) < _FAR else old[0],
            min(old[1], high) if abs(high) < _FAR else old[1],
        )
        self._narrowings[x] += new != old
        gains_an_end = new.count(-math.inf) + new.count(math.inf) < sum(
            abs(e) == math.inf for e in old
        )
        if new == old or (self._narrowings[x] > _MOST_NARROWINGS and not gains_an_end):
            return False
        self.spans[x] = new
        return True

    def _implied(self, call: Call) -> Iterator[tuple[Any, Span]]:
        name, arguments = call.name, call.arguments
        if name.endswith(("_reif", "_imp")) and arguments[-1] == 1:
            name, arguments = name.rpartition("_")[0], arguments[:-1]
        if name in _ROWS:
            yield from self._row(_ROWS[name], arguments, 0, "eq")
        elif name in ("int_le", "int_lt", "int_ge", "int_gt"):
            yield from self._row((1, -1), arguments, 0, name[-2:])
        elif "_lin_" in name and name[-2:] in ("eq", "le", "lt", "ge", "gt"):
            weights, xs, right = arguments
            yield from self._row([*weights, -1], [*xs, right], 0, name[-2:])
        elif name == "set_in" and (values := arguments[1]):
            ends = (values[0], values[-1]) if type(values) is range else values
            yield arguments[0], (min(ends), max(ends))
        else:
            yield from self._function(name, arguments)

    def _row(
        self, weights: Sequence[int], xs: Sequence[Any], bound: int, relation: str
    ) -> Iterator[tuple[Any, Span]]:
        for sign in {"eq": (1, -1), "le": (1,), "lt": (1,)}.get(relation, (-1,)):
            terms = [(sign * w, x) for w, x in zip(weights, xs, strict=True) if w]
            least = [w * self.span(x)[w < 0] for w, x in terms]
            endless = least.count(-math.inf)
            room = sign * bound - (relation[1] == "t") - sum(v for v in least if v != -math.inf)
            for (w, x), own in zip(terms, least, strict=True):
                if endless == (own == -math.inf):
                    most = (room + (0 if endless else own)) // abs(w)
                    yield x, (-math.inf, most) if w > 0 else (-most, math.inf)

    def _power(self, x: Any, y: Any, z: Any) -> Iterator[tuple[Any, Span]]:
        bases, exponents, powers = map(self.span, (x, y, z))
        most = max(map(abs, powers))
        if exponents[1] <= 64:
            largest = max(*map(abs, bases), 1) ** max(exponents[1], 0)
            yield z, (0 if bases[0] >= 0 else -largest, largest)
        if exponents[0] >= 1:
            yield x, (-most, most)
        if bases[0] >= 2 or bases[1] <= -2 or powers[0] >= 2 or powers[1] <= -2:
            # The base is then no 0 or unit, and a negative exponent gives 0.
            least = 0 if powers[0] > 0 or powers[1] < 0 else -math.inf
            yield y, (least, int(most).bit_length() if most != math.inf else most)
        if powers[0] >= 2 or powers[1] <= -2:
            yield y, (1, math.inf)

    def _function(self, name: str, arguments: Sequence[Any]) -> Iterator[tuple[Any, Span]]:
        def reach(term: Any) -> float:
            return max(map(abs, self.span(term)))

        match name, arguments:
            case "int_times", (x, y, z):
                corners = [_times(a, b) for a in self.span(x) for b in self.span(y)]
                yield z, (0 if x is y else min(corners), max(corners))
                if x is y or min(self.span(z)) > 0 or max(self.span(z)) < 0:
                    yield from ((factor, (-reach(z), reach(z))) for factor in (x, y))
            case "int_abs", (x, z):
                yield from ((z, (0, reach(x))), (x, (-reach(z), reach(z))))
            case "int_div" | "int_mod", (x, y, z):
                most = reach(x) if name == "int_div" else min(reach(x), reach(y) - 1)
                yield z, (0 if min(self.span(x)[0], self.span(y)[0]) >= 0 else -most, most)
            case "int_pow" | "int_pow_fixed", (x, y, z):
                yield from self._power(x, y, z)
            case "int_max" | "int_min", (x, y, z):
                yield from self._function(f"array_{name}imum", (z, [x, y]))
            case "array_int_maximum" | "array_int_minimum", (z, [_, *_] as xs):
                extreme, (low, high) = max if "max" in name else min, self.span(z)
                lows, highs = zip(*map(self.span, xs), strict=True)
                yield z, (extreme(lows), extreme(highs))
                yield from (
                    (x, (-math.inf, high) if extreme is max else (low, math.inf)) for x in xs
                )
            case _, (index, [_, *_] as xs, z) if name.endswith("_element"):
                lows, highs = zip(*map(self.span, xs), strict=True)
                yield from ((index, (1, len(xs))), (z, (min(lows), max(highs))))
            case "cparena_table", (xs, [_, *_] as cells):
                columns = (cells[k :: len(xs)] for k in range(len(xs)))
                yield from ((x, (min(own), max(own))) for x, own in zip(xs, columns, strict=True))
            case "cparena_circuit" | "cparena_subcircuit" | "cparena_inverse", arrays:
                yield from ((x, (1, len(xs))) for xs in arrays for x in xs)
            case "cparena_regular", (xs, _, letters, *_):
                yield from ((x, (1, letters)) for x in xs)
            case "cparena_cardinality", (xs, _, counts):
                yield from ((count, (0, len(xs))) for count in counts)
            case "cparena_nvalue" | "cparena_among", (count, xs, *_):
                yield count, (0, len(xs))
            case "cparena_bin_packing", (loads, bins, sizes):
                yield from ((x, (1, len(loads))) for x in bins)
                ends = sum(min(size, 0) for size in sizes), sum(max(size, 0) for size in sizes)
                yield from ((load, ends) for load in loads)
