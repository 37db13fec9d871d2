"""What a rule is, and what it posts to. Plain and learning search are loaded alike but for this."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from typing import Any, Generic, TypeVar

from cparena.backends.constraints import Constraint, Linear, ValueFlag
from cparena.backends.modelling.constraint import MAX_ENCODED_VALUES
from cparena.backends.modelling.deadline import Deadline
from cparena.backends.modelling.errors import Unsupported
from cparena.backends.modelling.expressions import IntVar, Literal
from cparena.backends.modelling.integers import as_domain
from cparena.backends.modelling.sequences import SequenceVar
from cparena.backends.native.kernel.domains import CurrentDomains
from cparena.backends.native.kernel.engine import Engine
from cparena.backends.native.kernel.facts import EQUAL
from cparena.backends.native.loading.creeping import Creeping
from cparena.backends.native.loading.flat_model import DROPPED, FlatModel
from cparena.backends.native.propagators.boolean import UnitPropagation
from cparena.backends.native.propagators.compact_table import Supports
from cparena.backends.native.propagators.differences import Differences
from cparena.backends.native.propagators.element import Equal
from cparena.backends.native.propagators.not_equal import NotEqual
from cparena.backends.native.propagators.sequence.domain import SequenceDomain
from cparena.backends.native.propagators.sequence.filter import Link
from cparena.backends.native.propagators.sequence.route import Route

MAX_BYTES = 2**31  # of one propagator's tables
# Of variables, of a variable and a value, or rows of a binary table. Past so many, a constraint
# keeps only the propagator that it has without learning.
MOST_PAIRS = 40_000

C = TypeVar("C", bound=Constraint)


class Rule(ABC, Generic[C]):
    """All that the engine does with one kind of constraint."""

    def accepts(self, constraint: C) -> bool:
        """Lowering decomposes the others."""
        return True

    @abstractmethod
    def post(self, builder: Builder, constraint: C) -> None: ...

    def post_for_learning(self, builder: LearningBuilder, constraint: C) -> None:
        """For a form that gives better reasons, or more literals to learn about."""
        self.post(builder, constraint)


class Builder:
    learns = False
    proves = False  # whether it writes a certificate

    def __init__(
        self, model: FlatModel, rule_for: Callable[[Constraint], Rule[Any]], deadline: Deadline
    ) -> None:
        self.model, self.rule_for, self.check_deadline = model, rule_for, deadline.check
        self.engine = Engine(deadline, self.learns)
        self.store = self.engine.store
        self.domains = CurrentDomains(self.store)
        self.handles = self.domains.handles
        self.originals: dict[IntVar, IntVar] = {}  # of the copies
        self.creeping = Creeping(self.engine, self.handles)
        self.loaded_variables = self.loaded_constraints = 0
        # What several constraints share.
        self.routes: dict[SequenceVar, Route] = {}
        self.supports: dict[object, Supports] = {}
        self.not_equal: dict[int, NotEqual] = {}
        self._constants: dict[int, int] = {}

    def load(self) -> None:
        """What the model has gained since the last call."""
        model = self.model
        for tag in range(self.loaded_constraints, len(model.constraints)):
            self.check_deadline()
            if self.loaded_variables < model.variables_before[tag]:
                self._load_variables(model.variables_before[tag])
            self.store.tag = self.tag_of(tag)
            if model.constraints[tag] is not DROPPED:
                self.post(model.constraints[tag])
        self.store.tag = -1
        self.loaded_constraints = len(model.constraints)
        self._load_variables(len(model.variables))

    def tag_of(self, place: int) -> int:
        """Of the constraint at that place in the model."""
        return place

    def _load_variables(self, end: int) -> None:
        for x in self.model.variables[self.loaded_variables : end]:
            self.check_deadline()
            if x not in self.model.absent:
                self.declare(x)
        self.loaded_variables = end

    def declare(self, x: IntVar) -> None:
        if is_wide(x):
            self.handles[x] = self.store.new_range(x.low, x.high)
            self.engine.on_slow_fixpoint = self.creeping.look
        else:
            self.handles[x] = self.store.new_variable(x.domain)

    def post(self, constraint: Constraint) -> None:
        self.rule_for(constraint).post(self, constraint)

    def post_part(self, constraint: Constraint) -> None:
        """One that a rule has made, and lowering has not simplified."""
        self.check_deadline()
        if (simpler := constraint.simplified()) is False:
            self.fail()
        elif simpler is not True:
            self.post(simpler)

    def fail(self) -> None:
        self.engine.post(UnitPropagation(self.store, {}))

    def copy(self, x: IntVar, values: Iterable[int] | None = None) -> IntVar:
        """A new variable that equals x. It can have holes where `values` are given."""
        copy = IntVar(x.domain if values is None else as_domain(values), x.name)
        if values is None:
            self.declare(copy)
        else:
            self.handles[copy] = self.store.new_variable(copy.domain)
        self.originals[copy] = self.originals.get(x, x)
        self.engine.post(Equal(self.store, self.handles[x], self.handles[copy]))
        return copy

    def distinct(self, xs: Iterable[IntVar]) -> list[int]:
        """Handles with a copy for each repeat, since propagators take each variable as its own."""
        handles: dict[int, None] = {}
        for x in xs:
            handles[self.handles[self.copy(x) if self.handles[x] in handles else x]] = None
        return list(handles)

    def constant(self, value: int) -> int:
        if value not in self._constants:
            self._constants[value] = self.store.new_range(value, value)
        return self._constants[value]

    def not_equal_of(self, x: int) -> NotEqual:
        """Scheduled, since it is about to get more neighbours."""
        if x not in self.not_equal:
            self.not_equal[x] = NotEqual(self.store, x)
        self.engine.post(self.not_equal[x])
        return self.not_equal[x]

    def route(self, sequence: SequenceVar) -> Route:
        if sequence not in self.routes:
            flags, successors = (
                [self.handles[x] for x in xs] for xs in (sequence.members, sequence.successors)
            )
            domain = SequenceDomain(self.store, flags)
            self.engine.post(link := Link(domain, flags, successors))
            self.routes[sequence] = Route(domain, link)
        return self.routes[sequence]


class LearningBuilder(Builder):
    """Under learning, clauses are cheap and explain themselves."""

    learns = True

    def __init__(
        self, model: FlatModel, rule_for: Callable[[Constraint], Rule[Any]], deadline: Deadline
    ) -> None:
        super().__init__(model, rule_for, deadline)
        assert self.engine.clauses is not None
        self.add_clause = self.engine.clauses.add
        self.past = self.engine.clauses.store
        self.literal = self.past.literal
        self.differences: dict[int, Differences] = {}
        self.task_orders: list[tuple[Literal, IntVar, IntVar]] = []  # with the two starts
        self.value_flags: dict[tuple[IntVar, int], Literal] = {}
        self._own_flags: dict[tuple[IntVar, int], Literal] = {}
        self.shares_flags = True  # whether a count takes a flag for a value that the model has
        self.leave_out: Callable[[str], object] = str  # is told what a certificate has no steps for

    def twin(self, deadline: Deadline) -> LearningBuilder:
        """With an engine of its own, which will have the same variables."""
        twin = LearningBuilder(self.model, self.rule_for, deadline)
        twin.shares_flags = self.shares_flags
        return twin

    def post(self, constraint: Constraint) -> None:
        self.rule_for(constraint).post_for_learning(self, constraint)

    def fail(self) -> None:
        self.add_clause([])

    def truth(self, literal: Literal) -> int:
        """For a flag that tests a value, it is that value's own literal."""
        if (test := self.model.tests.get(literal.variable)) is not None:
            taken = self.literal(self.handles[test.of], EQUAL, test.value)
            return taken ^ (literal.value != test.truth)
        return self.literal(self.handles[literal.variable], EQUAL, literal.value)

    def new_variable(self, values: Iterable[int]) -> IntVar:
        x = IntVar(as_domain(values), "auxiliary")
        self.handles[x] = self.store.new_variable(x.domain)
        return x

    def new_flag(self) -> Literal:
        self.declare(flag := IntVar(range(2), "flag"))
        return Literal(flag, 1)

    def flag_for(self, x: IntVar, value: int) -> Literal:
        if x.is_boolean:
            return Literal(x, value)
        known = self.value_flags if self.shares_flags else self._own_flags
        if (x, value) not in known:
            known[x, value] = self.new_value_flag(x, value)
        return known[x, value]

    def new_value_flag(self, x: IntVar, value: int) -> Literal:
        self.post(ValueFlag(flag := self.new_flag(), x, value))
        return flag

    def post_count(self, row: Linear, value: int, is_upper: bool) -> None:
        """A limit on how many of a Cardinality's variables take the value."""
        self.post_part(row)

    def differences_of(self, x: IntVar) -> Differences:
        """Scheduled, since it is about to get more arcs."""
        handle = self.handles[x]
        if (own := self.differences.get(handle)) is None:
            own = self.differences[handle] = Differences(self.store, handle)
        self.engine.post(own)
        return own


def is_wide(x: IntVar) -> bool:
    return x.high - x.low >= MAX_ENCODED_VALUES and not x.has_holes


def refuse_bytes(size: int, what: str) -> None:
    if size > MAX_BYTES:
        raise Unsupported(f"{what} would take {size:,} bytes; the limit is {MAX_BYTES:,}")
