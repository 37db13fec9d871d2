"""Logic over conditions, and the 0/1 variable that a condition is in arithmetic."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Hashable, Iterable
from functools import cached_property
from typing import ClassVar, TypeAlias

from cparena.backends.modelling import printing
from cparena.backends.modelling.assignment import Assignment
from cparena.backends.modelling.constraint import Constraint
from cparena.backends.modelling.derived import Function, existing, shared
from cparena.backends.modelling.expressions import IntVar, Literal, Term, as_literal, leaves, total
from cparena.backends.modelling.linear import Linear

Condition: TypeAlias = Constraint | Literal


def as_condition(term: Term) -> Condition:
    if type(term) is IntVar and term.low >= 0 and term.high <= 1:
        return Literal(term, 1)
    return term if isinstance(term, Constraint) else as_literal(term)


def any_of(conditions: Iterable[Term]) -> Constraint:
    """At least one of the conditions holds."""
    return AnyOf(map(as_condition, leaves(conditions)))


def all_of(conditions: Iterable[Term]) -> Constraint:
    """Each of the conditions holds."""
    return AllOf(map(as_condition, leaves(conditions)))


class Indicator(Function):
    """1 where the condition holds, and else 0."""

    __slots__ = ("condition",)

    def __init__(self, condition: Constraint, verdict: bool | None = None) -> None:
        domain = range(2) if verdict is None else range(verdict, verdict + 1)
        super().__init__(domain, condition.scope)
        self.condition = condition

    def compute(self, value: Assignment) -> int:
        return int(value.satisfies(self.condition))

    @property
    def binding(self) -> int:
        return self.condition.binding

    @printing.nested
    def __repr__(self) -> str:
        return repr(self.condition)


def indicator(condition: Constraint) -> Indicator:
    if type(condition) is Linear:
        return _row_indicator(condition)
    if isinstance(condition, Logic):
        _prepare_parts(condition)
    if isinstance(condition, Junction):
        signed = frozenset([(id(x.variable), x.value) for x in condition.literals])
        key = (condition.is_conjunction, signed)
        condition.flag = shared((Junction, key), lambda: Indicator(condition))
        return condition.flag
    return shared(id(condition), lambda: Indicator(condition))


def _row_indicator(row: Linear) -> Indicator:
    def make() -> Indicator:
        for x in row.scope:
            if x.guard is not None:
                return Indicator(row)
        verdict = row.simplified()
        return Indicator(row, verdict if isinstance(verdict, bool) else None)

    return shared(_row_key(row), make)


def existing_indicator(row: Linear) -> Indicator | None:
    return existing(_row_key(row))  # type: ignore[no-any-return]


def _row_key(row: Linear) -> Hashable:
    terms = row.terms
    if row.relation != "<=" and terms and terms[min(terms, key=id)] < 0:  # x == y is y == x
        return row.relation, -row.bound, frozenset([(id(x), -w) for x, w in terms.items()])
    return row.relation, row.bound, frozenset(zip(map(id, terms), terms.values()))  # noqa: B905


def _prepare_parts(root: Logic) -> None:
    """Work out each scope from the innermost on, so that no depth of nesting recurses."""
    stack = [root]
    while stack:
        waiting = [p for p in stack[-1].parts if isinstance(p, Logic) and not p.is_prepared]
        if waiting and not stack[-1].is_prepared:
            stack += waiting
        else:
            stack.pop().prepare()


class Logic(Constraint):
    """A condition on other conditions. Flattening takes it apart, so no backend sees one."""

    is_global = False
    is_logic = True

    @property
    @abstractmethod
    def parts(self) -> tuple[Term, ...]: ...

    @property
    def is_prepared(self) -> bool:
        return "_scope" in vars(self)

    def prepare(self) -> None:
        if not self.is_prepared:
            self._scope = tuple(self.find_scope())

    def find_scope(self) -> Iterable[IntVar]:
        return [literal.variable for literal in self.literals]

    @property
    def scope(self) -> tuple[IntVar, ...]:  # type: ignore[override]
        if not self.is_prepared:
            _prepare_parts(self)
        return self._scope

    @cached_property
    def literals(self) -> tuple[Literal, ...]:
        return tuple(map(as_literal, self.parts))


class Junction(Logic):
    """A chain of one operator becomes one list on first use, so that building it is linear."""

    is_conjunction: ClassVar[bool]
    flag: Indicator | None = None
    _parts: tuple[Condition, ...] | None = None

    def __init__(self, given: Iterable[Condition]) -> None:
        self.given = tuple(given)

    @property
    def parts(self) -> tuple[Condition, ...]:
        if self._parts is None:
            self._parts = self.given
            for part in self.given:
                if isinstance(part, Junction):
                    self._parts = self._opened()
                    break
        return self._parts

    def _opened(self) -> tuple[Condition, ...]:
        found: dict[Condition, None] = {}
        opened, stack = {self}, list(reversed(self.given))
        while stack:
            part = stack.pop()
            if not isinstance(part, type(self)) or part.flag is not None:
                found[part] = None
            elif part not in opened:
                opened.add(part)
                stack += reversed(part.given)
        return tuple(found)

    def holds(self, value: Assignment) -> bool:
        _prepare_parts(self)
        truths = (value[literal.variable] == literal.value for literal in self.literals)
        return all(truths) if self.is_conjunction else any(truths)

    @property
    def binding(self) -> int:
        if 1 < len(self.parts) <= 4:
            return printing.AND if self.is_conjunction else printing.OR
        return printing.ATOM

    @printing.nested
    def __repr__(self) -> str:
        if self.binding == printing.ATOM:
            return f"{'all' if self.is_conjunction else 'any'}_of({printing.listed(self.parts)})"
        shown = [printing.operand(part, printing.SUM) for part in self.parts]
        return (" & " if self.is_conjunction else " | ").join(shown)


class AllOf(Junction):
    is_conjunction = True


class AnyOf(Junction):
    is_conjunction = False


class Holds(AllOf):
    """A 0/1 variable or a literal that was added to a model by itself."""

    def __init__(self, given: Term) -> None:
        super().__init__([as_literal(given)])
        self.term = given
        self._scope = (self.given[0].variable,)  # type: ignore[union-attr]

    def holds(self, value: Assignment) -> bool:
        return value[self.given[0]] == 1

    def __repr__(self) -> str:
        return repr(self.term)


class Implication(AnyOf):
    def __init__(self, condition: Condition, consequence: Condition) -> None:
        self.given = (~condition, consequence)
        self._sides = condition, consequence

    @property
    def binding(self) -> int:
        return printing.ATOM

    @printing.nested
    def __repr__(self) -> str:
        condition, consequence = self._sides
        return f"{printing.operand(condition, printing.ATOM)}.implies({consequence!r})"


class Not(Logic):
    def __init__(self, inner: Constraint) -> None:
        self.inner = inner

    @property
    def parts(self) -> tuple[Condition, ...]:
        return (self.inner,)

    def holds(self, value: Assignment) -> bool:
        [flag] = self.scope
        return value[flag] != self.literals[0].value

    def __invert__(self) -> Constraint:
        return self.inner

    def _own_literal(self) -> Literal:
        return ~as_literal(self.inner)

    @property
    def binding(self) -> int:
        return printing.UNARY

    @printing.nested
    def __repr__(self) -> str:
        return f"~{printing.operand(self.inner, printing.UNARY)}"


class Equivalence(Logic):
    """`==` or `!=` on a constraint. To Python it says whether the two sides are one object."""

    symbols: ClassVar = ("!=", "==")

    def __init__(self, left: Term, right: Term, same: bool) -> None:
        self.left, self.right, self.same = left, right, same

    @property
    def parts(self) -> tuple[Term, ...]:
        return self.left, self.right

    @cached_property
    def row(self) -> Linear:
        left = total([self.left])
        return left == self.right if self.same else left != self.right

    def find_scope(self) -> Iterable[IntVar]:
        return self.row.scope

    def holds(self, value: Assignment) -> bool:
        _prepare_parts(self)
        return self.row.holds(value)

    def __bool__(self) -> bool:
        return (self.left is self.right) == self.same

    @property
    def binding(self) -> int:
        return printing.COMPARISON

    @printing.nested
    def __repr__(self) -> str:
        sides = (printing.operand(side, printing.SUM) for side in self.parts)
        return f" {self.symbols[self.same]} ".join(sides)


class Exclusive(Equivalence):
    symbols = ("^", "")

    def __init__(self, left: Condition, right: Condition) -> None:
        super().__init__(left, right, same=False)

    def __bool__(self) -> bool:
        return Constraint.__bool__(self)
