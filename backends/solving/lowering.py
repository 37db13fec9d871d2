"""The one pass that turns a model's constraints into those that a backend accepts."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

from backends.constraints.encoding import ValueEncoding
from backends.constraints.logic import Implies
from backends.constraints.sequencing.base import Arcs
from backends.modelling.constraint import MAX_ENCODED_VALUES, Constraint
from backends.modelling.errors import ModelError, Unsupported
from backends.modelling.expressions import Expression, IntVar, Literal, as_domain, as_literal, total
from backends.modelling.linear import Linear
from backends.modelling.sequences import SequenceVar
from backends.solving.backend import Backend
from backends.solving.magnitudes import Magnitudes

MAX_ENCODING_SIZE = 10_000_000
_BINARY = range(2)


class Lowering:
    """Feeds one backend. Decompositions draw their auxiliary variables from it."""

    def __init__(self, backend: Backend, decompose: Collection[type[Constraint]] = ()) -> None:
        self.backend = backend
        self.magnitudes = Magnitudes(backend.limits, backend.safe_range)
        self.infeasible = False
        self._forced = tuple(decompose)
        self._deadline = backend.task.deadline
        self._declared: set[IntVar] = set()
        self._literals: dict[IntVar, dict[int, Literal]] = {}
        self.shared: dict[object, Any] = {}  # what decompositions build once, such as arcs
        self._true = as_literal(1)

    def declare(self, x: IntVar) -> None:
        self._deadline.check()
        self.magnitudes.check_variable(x)
        self._declared.add(x)
        self.backend.add_variable(x)
        if x.has_holes and not self.backend.takes_holes:
            self._encode(x)

    def require(self, variables: Iterable[IntVar]) -> None:
        """Make sure that the backend knows these variables."""
        for x in variables:
            if x in self._declared:
                continue
            if x.definition is None:
                raise ModelError(f"the variable {x!r} belongs to another model")
            self.declare(x)
            self.post(x == x.definition)

    def post(self, constraint: Constraint) -> None:
        self._deadline.check()
        simpler = constraint.simplified()
        if isinstance(simpler, bool):
            self.infeasible |= not simpler
            return
        self.require(simpler.scope)
        if isinstance(simpler, ValueEncoding) and simpler.x not in self._literals:
            self._literals[simpler.x] = {v: Literal(flag, 1) for v, flag in simpler.pairs()}
        accepted = self.backend.accepts(simpler)
        forced = isinstance(simpler, self._forced) and simpler.is_decomposable
        if accepted and not forced:
            if (terms := simpler.arithmetic) is not None:
                self.check_magnitudes(terms)
            self.backend.add_constraint(simpler)
        elif not simpler.is_decomposable:
            raise Unsupported(
                f"this backend does not take {type(simpler).__name__}, which has no decomposition"
            )
        else:
            linear = self.backend.prefers_linear(simpler) and not forced
            for part in simpler.linearize(self) if linear else simpler.decompose(self):
                self.post(part)

    def post_if(self, conditions: Sequence[Literal], constraint: Constraint) -> None:
        assert isinstance(constraint, Linear)
        self.post(Implies(conditions, constraint))

    def link(self, sequence: SequenceVar) -> None:
        _ = Arcs.of(sequence, self).used  # posts the circuit

    def check_magnitudes(self, terms: Mapping[IntVar, int]) -> None:
        self.magnitudes.check_row(terms)

    def reserve(self, size: int, what: str) -> None:
        """Refuse an encoding of `size` terms before any of it is built."""
        self._deadline.check()
        if size > MAX_ENCODING_SIZE:
            raise Unsupported(
                f"{what} would take {size:,} terms on this backend; "
                f"the limit is {MAX_ENCODING_SIZE:,}"
            )

    def new_int(self, values: Iterable[int]) -> IntVar:
        x = IntVar(as_domain(values), f"aux{len(self._declared)}")
        self.declare(x)
        return x

    def new_bool(self) -> IntVar:
        x = IntVar(_BINARY, "flag")
        self._deadline.check()
        self._declared.add(x)
        self.backend.add_variable(x)
        return x

    def equals(self, x: IntVar, value: int) -> Literal:
        """The literal for x == value, which all constraints share."""
        if not x.can_be(value):
            return ~self._true
        if x.low == x.high:
            return self._true
        if x.is_boolean:
            return Literal(x, value)
        if x not in self._literals and x.size <= MAX_ENCODED_VALUES:
            self._encode(x)
        literals = self._literals.setdefault(x, {})
        if value not in literals:
            literals[value] = flag = Literal(self.new_bool(), 1)
            self.post(Implies(flag, x == value))
            self.post(Implies(~flag, x != value))
        return literals[value]

    def channel(self, x: IntVar, choices: Mapping[int, Sequence[Expression]]) -> None:
        """Given 0/1 choices of which exactly one is taken, x is the value that lists it."""
        if x.size > MAX_ENCODED_VALUES and not x.has_holes:
            self.post(x == total(value * total(taken) for value, taken in choices.items()))
        else:
            for value in x.domain:
                self.post(self.equals(x, value) == total(choices.get(value, ())))

    def _encode(self, x: IntVar) -> None:
        self.reserve(3 * x.size, f"the domain of {x!r}")
        self.post(ValueEncoding(x, [self.new_bool() for _ in x.domain]))
