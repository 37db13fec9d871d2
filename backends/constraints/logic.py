"""Clauses and implications over 0/1 variables."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from cparena.backends.modelling.assignment import Assignment
from cparena.backends.modelling.conditions import all_of
from cparena.backends.modelling.constraint import Consistency, Constraint
from cparena.backends.modelling.errors import ModelError
from cparena.backends.modelling.expressions import (
    Expression,
    IntVar,
    Literal,
    Term,
    as_literal,
    flat,
    total,
    weighted,
)
from cparena.backends.modelling.linear import Linear
from cparena.backends.modelling.protocols import Draw, Encoder


class Clause(Constraint):
    """At least one of the literals is true. A literal is a 0/1 variable b, or ~b."""

    is_global = False

    def __init__(self, literals: Iterable[Term]) -> None:
        self.literals = tuple(map(as_literal, flat(literals)))
        self.scope = tuple([literal.variable for literal in self.literals])

    def holds(self, value: Assignment) -> bool:
        return any(value[literal.variable] == literal.value for literal in self.literals)

    @classmethod
    def of(cls, literals: list[Literal]) -> Clause:
        """Quicker, for what are literals already."""
        clause = cls.__new__(cls)
        clause.literals = tuple(literals)
        clause.scope = tuple([literal.variable for literal in literals])
        return clause

    def simplified(self) -> Clause | bool:
        kept: dict[IntVar, Literal] = {}
        for literal in self.literals:
            x = literal.variable
            if x.low == x.high:
                if x.low == literal.value:
                    return True
            elif kept.setdefault(x, literal).value != literal.value:
                return True
        if not kept:
            return False
        return self if len(kept) == len(self.literals) else Clause(kept.values())

    def negation(self) -> Constraint:
        return all_of(~literal for literal in self.literals)

    def decompose(self, lowering: Encoder) -> Iterator[Constraint]:
        yield total(self.literals) >= 1

    def consistency(self, x: IntVar) -> Consistency:
        return Consistency.DOMAIN

    @classmethod
    def sample(cls, draw: Draw) -> Clause:
        return cls(draw.literal() for _ in range(draw.arity()))


class Implies(Constraint):
    """If the condition holds, so does the consequence, which backends get as a linear one.

    The condition is a literal, or a list of literals that must all be true.
    """

    is_global = False

    def __init__(self, condition: Term | Iterable[Term], consequence: Expression) -> None:
        if not isinstance(consequence, Expression):
            raise ModelError(f"Implies takes a condition second, not {consequence!r}")
        if not isinstance(consequence, Linear) or any(
            x.guard is not None for x in consequence.scope
        ):
            consequence = as_literal(consequence) >= 1
        literals = flat(condition) if isinstance(condition, Iterable) else [condition]
        self.conditions = tuple(map(as_literal, literals))
        self.consequence: Linear = consequence
        self.scope = (*[literal.variable for literal in self.conditions], *consequence.scope)

    @classmethod
    def of(cls, conditions: tuple[Literal, ...], row: Linear) -> Implies:
        """Quicker, for literals and a row that has no partial function."""
        implies = cls.__new__(cls)
        implies.conditions, implies.consequence = conditions, row
        if len(conditions) == 1:
            implies.scope = (conditions[0].variable, *row.scope)
        else:
            implies.scope = (*[literal.variable for literal in conditions], *row.scope)
        return implies

    def holds(self, value: Assignment) -> bool:
        escapes = any(value[literal.variable] != literal.value for literal in self.conditions)
        return escapes or self.consequence.holds(value)

    def simplified(self) -> Constraint | bool:
        consequence, conditions = self.consequence.simplified(), self.conditions
        is_simple = (
            len(conditions) == 1 and conditions[0].variable.low < conditions[0].variable.high
        )
        if is_simple and consequence is self.consequence:
            return self
        escape = Clause.of([~literal for literal in conditions]).simplified()
        if escape is True or consequence is True:
            return True
        if escape is False:
            return consequence
        if consequence is False:
            return escape
        return Implies.of(tuple([~literal for literal in escape.literals]), consequence)

    @property
    def arithmetic(self) -> dict[IntVar, int]:
        return self.consequence.terms

    def negation(self) -> Constraint:
        return all_of([*self.conditions, ~self.consequence])

    def decompose(self, lowering: Encoder) -> Iterator[Constraint]:
        """Big-M rows, each with the least constant that switches it off."""
        left, bound = weighted(self.consequence.terms), self.consequence.bound
        if self.consequence.relation == "!=":
            below = lowering.new_bool()
            yield Implies([*self.conditions, below], left < bound)
            yield Implies([*self.conditions, ~below], left > bound)
            return
        least, most = lowering.bounds(self.consequence.terms)
        unmet = total(~literal for literal in self.conditions)
        if most > bound:
            yield left <= bound + (most - bound) * unmet
        if self.consequence.relation == "==" and least < bound:
            yield left >= bound - (bound - least) * unmet

    def linearize(self, lowering: Encoder) -> Iterator[Constraint]:
        """A consequence on one small variable needs no big-M: it is a clause over its values."""
        if (clashes := self.consequence.clashes(lowering)) is not None:
            yield from (Clause(~x for x in (*self.conditions, *flags)) for flags in clashes)
            return
        x, *others = self.consequence.scope
        if others or not (2 < x.size <= 16 or x.has_holes):
            yield from self.decompose(lowering)
            return
        allowed = [v for v in x.domain if self.consequence.holds(Assignment({x: v}))]
        yield Clause([*(~c for c in self.conditions), *(lowering.equals(x, v) for v in allowed)])

    def consistency(self, x: IntVar) -> Consistency:
        return Consistency.CHECK if self.consequence.relation == "==" else Consistency.DOMAIN

    @classmethod
    def sample(cls, draw: Draw) -> Implies:
        return cls([draw.literal() for _ in range(draw.random.randint(0, 2))], Linear.sample(draw))
