"""Takes logic apart, until only constraints on variables are left, each under some literals."""

from __future__ import annotations

import itertools
import math
import operator
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from cparena.backends.constraints import Clause, Implies, Table
from cparena.backends.constraints.sequencing.base import Arcs, OnSequence
from cparena.backends.modelling.assignment import Assignment
from cparena.backends.modelling.conditions import (
    AllOf,
    AnyOf,
    Condition,
    Equivalence,
    Indicator,
    Junction,
    Not,
    existing_indicator,
)
from cparena.backends.modelling.constraint import Constraint, decomposition
from cparena.backends.modelling.derived import unguarded
from cparena.backends.modelling.expressions import Expression, IntVar, Literal, as_literal
from cparena.backends.modelling.linear import Linear

if TYPE_CHECKING:
    from cparena.backends.solving.lowering import Lowering

Conditions = tuple[Literal, ...]

_MOST_TABULATED = 2000  # assignments of a constraint that has no other form inside logic


class Flattening:
    """A condition that needs a variable gets its `Indicator`, which `Definitions` then defines."""

    def __init__(self, lowering: Lowering) -> None:
        self.lowering = lowering
        self.certain: set[Constraint] = set()  # guards that hold in every solution
        self.deferred: list[tuple[Conditions, Constraint, bool]] = []
        self._refutations: dict[tuple[int, ...], Clause] = {}
        self.unposted: set[Constraint] = set()  # of those

    def post(self, conditions: Conditions, constraint: Constraint, wanted: bool = True) -> None:
        """If all the conditions are true, the truth of the constraint is `wanted`."""
        if not constraint.is_logic:
            self._atom(conditions, constraint, wanted)
            return
        if wanted and isinstance(constraint, AnyOf) and len(parts := constraint.parts) > 1:
            self._one_of(conditions, parts, wanted)
            return
        stack: list[tuple[Condition, bool]] = [(constraint, wanted)]
        opened: set[tuple[int, bool]] = set()
        while stack:
            part, wanted = stack.pop()
            if isinstance(part, Literal):
                self._clause(conditions, [part if wanted else ~part])
            elif not part.is_logic:
                self._atom(conditions, part, wanted)
            elif isinstance(part, Not):
                stack.append((part.inner, not wanted))
            elif isinstance(part, Equivalence):
                stack.append((part.row, wanted))
            elif isinstance(part, Junction) and (id(part), wanted) not in opened:
                opened.add((id(part), wanted))
                parts = part.parts
                if part.is_conjunction == wanted or len(parts) == 1:
                    stack += [(inner, wanted) for inner in reversed(parts)]
                else:
                    self._one_of(conditions, parts, wanted)

    def post_guards(self, conditions: Conditions, guards: Iterable[Constraint]) -> None:
        stack = list(guards)
        while stack:
            guard = stack.pop()
            if guard in self.certain:
                continue
            if conditions:
                self._clause(conditions, [as_literal(guard)])
                continue
            self.certain.add(guard)
            if isinstance(guard, AllOf) and all(isinstance(p, Constraint) for p in guard.given):
                stack += guard.given  # type: ignore[arg-type]
            else:
                self.post((), guard)

    def _clause(self, conditions: Conditions, literals: Iterable[Literal]) -> None:
        self.lowering.post_flat(Clause.of([*map(operator.invert, conditions), *literals]))

    def _one_of(self, conditions: Conditions, parts: Sequence[Condition], wanted: bool) -> None:
        """A last part that is linear needs no variable: it must hold if no other part does."""
        others, last = parts[:-1], parts[-1] if parts else None
        if isinstance(last, Linear) and not self._has_variable(last):
            unless = [~as_literal(part) if wanted else as_literal(part) for part in others]
            self._atom((*conditions, *unless), last, wanted)
        else:
            literals = list(map(as_literal, parts))
            self._clause(conditions, literals if wanted else [~x for x in literals])

    def _has_variable(self, row: Linear) -> bool:
        """A test for one value is worth a variable anyway, since it prunes more."""
        is_value_test = row.relation != "<=" and len(row.terms) == 1
        return is_value_test or self.lowering.is_declared(existing_indicator(row))

    def _atom(self, conditions: Conditions, constraint: Constraint, wanted: bool) -> None:
        if guards := [x.guard for x in constraint.scope if x.guard is not None]:
            if wanted:
                self.post_guards(conditions, guards)
            else:
                conditions += tuple(as_literal(g) for g in guards if g not in self.certain)
            if type(constraint) is Linear:
                constraint = Linear(
                    unguarded(constraint.terms)[0], constraint.relation, constraint.bound
                )
        for condition in conditions:
            if condition.variable.low == condition.variable.high:
                if condition.is_false:
                    return
                conditions = tuple([other for other in conditions if other is not condition])
        if type(constraint) is Linear:
            self._row(conditions, constraint if wanted else constraint.negation())
        elif wanted and not conditions:
            self.lowering.post_flat(constraint)
        elif isinstance(simpler := constraint.simplified(), bool):
            if simpler != wanted:
                self._clause(conditions, [])
        elif wanted:
            self._under(conditions, simpler)
        elif (negation := simpler.negation()) is not None:
            self.post(conditions, negation)
        else:
            self._by_values(conditions, simpler, wanted)

    def _row(self, conditions: Conditions, row: Linear) -> None:
        if conditions:
            self.lowering.post_flat(Implies.of(conditions, row))
            return
        # In `b == condition`, b can stand for the condition, which then needs no variable.
        if row.relation == "==" and not row.bound and sorted(row.terms.values()) == [-1, 1]:
            for x, flag in itertools.permutations(row.terms):
                is_new = isinstance(x, Indicator) and not self.lowering.is_declared(x)
                if is_new and flag.is_boolean and not isinstance(flag, Indicator):
                    self.lowering.definitions.equate(Literal(flag, 1), x.condition)  # type: ignore[attr-defined]
                    return
        self.lowering.post_flat(row)

    def _under(self, conditions: Conditions, constraint: Constraint) -> None:
        """The parts of a decomposition can all be switched off together, whatever it adds."""
        lowering = self.lowering
        if isinstance(constraint, Linear) or constraint.is_logic:
            self.post(conditions, constraint)
        elif isinstance(constraint, Clause):
            self._clause(conditions, constraint.literals)
        elif isinstance(constraint, Implies):
            self._row((*conditions, *constraint.conditions), constraint.consequence)
        elif constraint.is_decomposable:
            encoder = _Conditional(lowering, conditions)
            if isinstance(constraint, OnSequence):
                encoder.shared[constraint.sequence] = Arcs.of(constraint.sequence, lowering)
            linear = lowering.backend.prefers_linear(constraint)
            for part in decomposition(constraint, encoder, linear):
                self.post(conditions, part)
        else:
            self._by_values(conditions, constraint, True)

    def _by_values(self, conditions: Conditions, constraint: Constraint, wanted: bool) -> None:
        """With only `holds` to go by. Negating a decomposition would be wrong: its own variables
        could break it where the constraint holds.
        """
        xs = list(dict.fromkeys(constraint.scope))
        if isinstance(constraint, OnSequence) or math.prod(x.size for x in xs) > _MOST_TABULATED:
            self.lowering.require(xs)
            self.deferred.append((conditions, constraint, wanted))
            return
        rows = [
            row
            for row in itertools.product(*(x.domain for x in xs))
            if Assignment(dict(zip(xs, row, strict=True))).verdict(constraint) != wanted
        ]
        self.post(conditions, Table(xs, rows, forbidden=True))

    def refutations(self, assignment: Assignment) -> Iterator[Constraint]:
        """Cuts that the solver lacks, on what the deferred constraints are on these values."""
        for number, (conditions, constraint, wanted) in enumerate(self.deferred):
            xs = list(dict.fromkeys(constraint.scope))
            if all(map(assignment.is_defined, xs)) and assignment.verdict(constraint) != wanted:
                values = [assignment[x] for x in xs]
                if (key := (number, *values)) not in self._refutations:
                    changes = (x != v for x, v in zip(xs, values, strict=True))
                    cut = Clause([*(~condition for condition in conditions), *changes])
                    self._refutations[key] = cut
                    self.unposted.add(cut)
                if self._refutations[key] in self.unposted:
                    yield self._refutations[key]


class _Conditional:
    """An `Encoder` whose constraints hold only under some conditions."""

    def __init__(self, lowering: Lowering, conditions: Conditions) -> None:
        self._flattening, self._conditions = lowering.flattening, conditions
        self.shared: dict[object, Any] = {}
        self.stated, self.outline = lowering.stated, lowering.outline
        self.new_int, self.new_bool = lowering.new_int, lowering.new_bool
        self.new_determined = lowering.new_int  # its rows may be switched off
        self.bounds = lowering.bounds
        self.equals, self.reserve, self.link = lowering.equals, lowering.reserve, lowering.link

    def accepts(self, constraint: Constraint) -> bool:
        return False

    def post(self, constraint: Constraint) -> None:
        self._flattening.post(self._conditions, constraint)

    def post_if(self, conditions: Sequence[Literal], constraint: Constraint) -> None:
        self._flattening.post((*self._conditions, *conditions), constraint)

    def restate(self, given: Expression, better: Expression) -> None:
        self.post(given == better)

    def channel(self, x: IntVar, choices: Mapping[int, Sequence[Expression]]) -> None:
        for row in self._flattening.lowering.channelling(x, choices):
            self.post(row)
