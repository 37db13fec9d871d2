"""Linear constraints, which comparing two expressions gives."""

from __future__ import annotations

import math
import operator
from collections.abc import Iterable
from fractions import Fraction

from cparena.backends.modelling import forward, printing
from cparena.backends.modelling.assignment import Assignment
from cparena.backends.modelling.constraint import Consistency, Constraint
from cparena.backends.modelling.decimals import as_text
from cparena.backends.modelling.errors import ModelError
from cparena.backends.modelling.expressions import IntVar, Literal, total, weighted
from cparena.backends.modelling.protocols import Draw, Encoder

_MOST_FLAGGED = 32  # values of a variable in `!=`; past this, a big-M is the cheaper form
_TESTS = {"<=": operator.le, "==": operator.eq, "!=": operator.ne}


class Linear(Constraint):
    """The sum of the weighted variables is `<=`, `==` or `!=` to `bound`."""

    is_global = False
    symbol = ""  # as it was written, which may be `<`, `>=` or `>` for the relation `<=`
    against_number = False  # whether a number stood on the right
    scale = 1  # by which its decimals were made whole

    def __init__(self, terms: dict[IntVar, int], relation: str, bound: int) -> None:
        if relation not in _TESTS:
            raise ModelError(f"a linear relation is one of {', '.join(_TESTS)}, not {relation!r}")
        self.terms = terms
        self.relation = relation
        self.bound = bound
        self.scope = tuple(terms)

    def _own_literal(self) -> Literal:
        return Literal(forward.indicator(self), 1)

    def holds(self, value: Assignment) -> bool:
        activity = sum([weight * value[x] for x, weight in self.terms.items()])
        return bool(_TESTS[self.relation](activity, self.bound))

    def simplified(self) -> Linear | bool:
        """Without fixed variables or a common factor, and with `bound` within reach."""
        terms, bound, least, most = self.terms, self.bound, 0, 0
        for x, weight in self.terms.items():
            if x.low == x.high or not weight:
                bound -= weight * x.low
                terms = dict(terms) if terms is self.terms else terms
                del terms[x]
            elif weight > 0:
                least += weight * x.low
                most += weight * x.high
            else:
                least += weight * x.high
                most += weight * x.low
        if not terms:
            return bool(_TESTS[self.relation](0, bound))
        factor = math.gcd(*terms.values())
        if self.relation == "<=":
            if not least <= bound < most:
                return bound >= most
        elif bound % factor or not least <= bound <= most:
            return self.relation == "!="
        if factor == 1 and terms is self.terms:
            return self
        return Linear({x: w // factor for x, w in terms.items()}, self.relation, bound // factor)

    @property
    def arithmetic(self) -> dict[IntVar, int]:
        return self.terms

    @property
    def is_decomposable(self) -> bool:
        return self.relation == "!="

    def decompose(self, lowering: Encoder) -> Iterable[Constraint]:
        below = Literal(lowering.new_bool(), 1)
        lowering.post_if([below], weighted(self.terms) < self.bound)
        lowering.post_if([~below], weighted(self.terms) > self.bound)
        return ()

    def linearize(self, lowering: Encoder) -> Iterable[Constraint]:
        if (clashes := self.clashes(lowering)) is None:
            return self.decompose(lowering)
        return [total(literals) < len(literals) for literals in clashes]

    def clashes(self, lowering: Encoder) -> list[list[Literal]] | None:
        """For `!=` on one or two small integers: the flags of each tuple that it forbids."""
        xs = self.scope
        if self.relation != "!=" or len(xs) > 2 or any(x.size > _MOST_FLAGGED for x in xs):
            return None
        first, last = xs[0], xs[-1]
        found = []
        for v in first.domain if len(xs) == 2 else [0]:
            value, remainder = divmod(self.bound - self.terms[first] * v, self.terms[last])
            if not remainder and last.can_be(value):
                found.append(
                    [*(lowering.equals(x, v) for x in xs[:-1]), lowering.equals(last, value)]
                )
        return found

    def negation(self) -> Linear:
        if self.relation == "<=":
            return Linear({x: -w for x, w in self.terms.items()}, "<=", -self.bound - 1)
        return Linear(self.terms, "==" if self.relation == "!=" else "!=", self.bound)

    def consistency(self, x: IntVar) -> Consistency:
        if self.relation != "==":
            return Consistency.DOMAIN
        unit = all(abs(weight) == 1 for weight in self.terms.values())
        # With other coefficients it is bounds consistent only over the reals.
        return Consistency.BOUNDS if unit else Consistency.CHECK

    @classmethod
    def sample(cls, draw: Draw) -> Linear:
        weights = draw.random.choice([(-1, 1), (-3, -2, -1, 1, 2, 5)])
        left = total(draw.weight(weights) * x for x in draw.variables())
        right = draw.near_sum(left, draw.random.randint(-4, 5))
        return draw.random.choice([left <= right, left > right, left == right, left != right])

    @property
    def binding(self) -> int:
        return printing.COMPARISON

    def __repr__(self) -> str:
        symbol = self.symbol or self.relation
        unit = Fraction(-1 if symbol[0] == ">" else 1, self.scale)
        bound = unit * (self.bound + (symbol in ("<", ">")))
        terms = [(x, unit * weight) for x, weight in self.terms.items()]
        left = [(x, weight) for x, weight in terms if weight >= 0]
        if self.against_number or not left:
            return f"{printing.weighted_sum(terms)} {symbol} {as_text(bound)}"
        right = [(x, -weight) for x, weight in terms if weight < 0]
        if right and bound < 0 and symbol[0] == "<":  # as in `start + duration <= next`
            return f"{printing.weighted_sum(left, -bound)} {symbol} {printing.weighted_sum(right)}"
        return f"{printing.weighted_sum(left)} {symbol} {printing.weighted_sum(right, bound)}"
