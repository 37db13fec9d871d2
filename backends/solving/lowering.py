"""The one pass that turns a model's constraints into those that a backend accepts."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any

from cparena.backends.constraints.encoding import ValueEncoding
from cparena.backends.constraints.logic import Clause, Implies
from cparena.backends.constraints.sequencing.base import Arcs
from cparena.backends.modelling.constraint import MAX_ENCODED_VALUES, Constraint, decomposition
from cparena.backends.modelling.derived import Function, Guarded
from cparena.backends.modelling.errors import ModelError, Unsupported
from cparena.backends.modelling.expressions import (
    Expression,
    IntVar,
    Literal,
    as_literal,
    total,
    weighted,
)
from cparena.backends.modelling.integers import as_domain
from cparena.backends.modelling.linear import Linear
from cparena.backends.modelling.sequences import SequenceVar
from cparena.backends.rows.strong import StrongRows
from cparena.backends.solving.backend import Backend
from cparena.backends.solving.definitions import BOTH, Definitions, pushes
from cparena.backends.solving.flattening import Flattening
from cparena.backends.solving.magnitudes import Magnitudes

MAX_ENCODING_SIZE = 10_000_000
_BINARY = range(2)
_USUAL = frozenset([Linear, Implies, Clause])


def _defining_row(x: IntVar) -> Linear:
    assert x.definition is not None
    terms, constant = x.definition.linear()
    return Linear({x: 1, **{y: -weight for y, weight in terms.items()}}, "==", constant)


class Lowering:
    """Feeds one backend. Decompositions draw their auxiliary variables from it."""

    def __init__(self, backend: Backend, decompose: Collection[type[Constraint]] = ()) -> None:
        self.backend = backend
        self.magnitudes = Magnitudes(backend.limits, backend.safe_range)
        self.infeasible = False
        self._forced = tuple(decompose)
        self._deadline = backend.task.deadline
        self._declared: set[IntVar] = set()
        self._plain: set[IntVar] = set()  # declared, and in need of no further definition
        self._depth = 0
        self.flattening = Flattening(self)
        self.definitions = Definitions(self)
        self._literals: dict[IntVar, dict[int, Literal]] = {}
        self.shared: dict[object, Any] = {}  # what decompositions build once, such as arcs
        self.stated: Sequence[Constraint] = ()
        self.name_of: Callable[[Constraint], str | None] = lambda _: None
        self.outline = backend.outline
        self._true = as_literal(1)
        self._strong: StrongRows | None = None
        self._implied: Mapping[IntVar, tuple[int, int]] = {}

    def begin(self) -> None:
        """Until `finish`, what can become strong rows waits for the whole model."""
        if self.backend.takes_strong_rows:
            self._strong = StrongRows(self)
            self._implied = self._strong.implied

    def finish(self) -> None:
        if self._strong is not None:
            self._strong.finish()
            self.backend.spelled |= self._strong.summed
            self._strong = None

    def declare(self, x: IntVar) -> None:
        self._deadline.check()
        self.magnitudes.check_variable(x)
        self._declared.add(x)
        if not isinstance(x, Function):
            self._plain.add(x)
        self.backend.add_variable(x)
        if x.has_holes and not self.backend.takes_holes and x.guard is None:
            if self._strong is None:
                self._encode(x)
            elif x.definition is None:
                self._strong.holes.append(x)

    def accepts(self, constraint: Constraint) -> bool:
        return not isinstance(constraint, self._forced) and self.backend.accepts(constraint)

    def has_flags(self, x: IntVar) -> bool:
        return len(self._literals.get(x, ())) == x.size

    def is_declared(self, x: IntVar | None) -> bool:
        return x in self._declared

    def mark_exact(self, x: Function) -> None:
        if x.guard is None:
            self._plain.add(x)
        self.backend.task.exact.add(x)

    def require(self, variables: Iterable[IntVar], ways: int = BOTH) -> None:
        """Make sure that the backend knows these variables, and what they stand for."""
        self._depth += 1
        for x in variables:
            self._require(x, ways)
        self._leave()

    def require_for(self, constraint: Constraint) -> None:
        if not self._plain.issuperset(constraint.scope):
            self._depth += 1
            for x, ways in pushes(constraint):
                if x not in self._plain:
                    self._require(x, ways)
            self._leave()

    def _require(self, x: IntVar, ways: int) -> None:
        if isinstance(x, Function):
            if x not in self._declared:
                self.declare(x)
            self.definitions.ask(x, ways)
        elif x not in self._declared:
            if x.definition is None:
                raise ModelError(f"the variable {x!r} belongs to another model")
            self.declare(x)
            if x.low < x.high:
                self.post_flat(_defining_row(x))

    def post(self, constraint: Constraint) -> None:
        self._depth += 1
        if constraint.is_logic or not self._plain.issuperset(constraint.scope):
            self.flattening.post((), constraint)
        else:
            self.post_flat(constraint)
        self._leave()

    def post_all(self, constraints: Iterable[Constraint]) -> None:
        """Most of a large model is rows and clauses that need no change, and go a short way."""
        is_direct = self._strong is None and not self._forced
        is_plain, accepts = self._plain.issuperset, self.backend.accepts
        for own in constraints:
            try:
                if (
                    is_direct
                    and type(own) in _USUAL
                    and is_plain(own.scope)
                    and own.simplified() is own
                    and accepts(own)
                ):
                    self._deadline.check()
                    self._add(own)
                else:
                    self.post(own)
            except (Unsupported, ModelError) as error:
                if name := self.name_of(own):
                    error.args = (f"{name}: {error}",)
                raise
            self.flattening.unposted.discard(own)

    def post_if(self, conditions: Sequence[Literal], constraint: Constraint) -> None:
        self._depth += 1
        self.flattening.post(tuple(conditions), constraint)
        self._leave()

    def require_defined(self, guard: Constraint) -> None:
        self._depth += 1
        self.flattening.post_guards((), [guard])
        self._leave()

    def _leave(self) -> None:
        """Definitions wait for the outermost call, which by then knows the most."""
        if self._depth == 1 and self.definitions.waiting:
            self.definitions.post_waiting()
        self._depth -= 1

    def post_flat(self, constraint: Constraint) -> None:
        """For one that is no logic, and whose partial functions are guarded already."""
        self._deadline.check()
        simpler = constraint.simplified()
        if simpler is True or simpler is False:
            self.infeasible |= not simpler
            return
        if simpler.is_logic:
            self.post(simpler)
            return
        forced = (
            bool(self._forced) and isinstance(simpler, self._forced) and simpler.is_decomposable
        )
        if self._strong is not None and not forced and self._strong.hold(simpler):
            return
        if not self._plain.issuperset(simpler.scope):
            self.require_for(simpler)
        if type(simpler) is ValueEncoding and simpler.x not in self._literals:
            self._literals[simpler.x] = {v: Literal(flag, 1) for v, flag in simpler.pairs()}
            self.backend.spelled.add(simpler.x)
            if self._strong is not None:
                self._strong.post_encoding(simpler)
                return
        if not forced and self.backend.accepts(simpler):
            self._add(simpler)
        elif not simpler.is_decomposable:
            raise Unsupported(
                f"this backend does not take {type(simpler).__name__}, which has no decomposition"
            )
        else:
            linear = self.backend.prefers_linear(simpler) and not forced
            own = None if forced else self.backend.decomposition(simpler, self)
            for part in decomposition(simpler, self, linear) if own is None else own:
                self.post(part)

    def post_ready(self, constraint: Constraint) -> None:
        """Requiring its variables again could ask for the half of a definition that none needs."""
        self._deadline.check()
        simpler = constraint.simplified()
        if simpler is True or simpler is False:
            self.infeasible |= not simpler
        elif self.backend.accepts(simpler):
            self._add(simpler)
        else:
            for part in decomposition(simpler, self, True):
                self.post_ready(part)

    def _add(self, constraint: Constraint) -> None:
        if (terms := constraint.arithmetic) is not None:
            self.magnitudes.check_row(terms)
        if self._strong is not None and type(constraint) is Linear:
            self._strong.rows.append(constraint)
        self.backend.add_constraint(constraint)

    def bounds(self, terms: Mapping[IntVar, int]) -> tuple[int, int]:
        least = most = 0
        for x, weight in terms.items():
            low, high = self._implied.get(x) or (x.low, x.high)
            least += weight * (low if weight > 0 else high)
            most += weight * (high if weight > 0 else low)
        return least, most

    def restate(self, given: Expression, better: Expression) -> None:
        task, (terms, constant) = self.backend.task, given.linear()
        objective, (parts, offset) = task.objective or {}, better.linear()
        factors = {Fraction(objective.get(x, 0), weight) for x, weight in terms.items()}
        factor = factors.pop() if len(factors) == 1 and constant == offset else Fraction(0)
        restated = (weighted(objective) + int(factor) * (better - given)).linear()[0]
        if factor and factor.denominator == 1 and self.magnitudes.fits(restated):
            self.require(parts)
            task.objective = restated
        else:
            self.post(given == better)

    def link(self, sequence: SequenceVar) -> None:
        _ = Arcs.of(sequence, self).fleet.arcs  # posts the circuit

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
        self._plain.add(x)
        self.backend.add_variable(x)
        return x

    def new_determined(self, values: range) -> IntVar:
        self.declare(x := IntVar(values, "flow"))
        self.backend.determined.add(x)
        return x

    def equals(self, x: IntVar, value: int) -> Literal:
        """The literal for x == value, which all constraints share."""
        x = x.inner if isinstance(x, Guarded) else x
        if not x.can_be(value):
            return ~self._true
        if x.low == x.high:
            return self._true
        if x.is_boolean:
            return Literal(x, value)
        needs_all = x.size <= MAX_ENCODED_VALUES or (x.has_holes and not self.backend.takes_holes)
        if x not in self._literals and needs_all:
            self._encode(x)
        literals = self._literals.setdefault(x, {})
        if value not in literals:
            literals[value] = flag = Literal(self.new_bool(), 1)
            self.post(Implies(flag, x == value))
            self.post(Implies(~flag, x != value))
        return literals[value]

    def channel(self, x: IntVar, choices: Mapping[int, Sequence[Expression]]) -> None:
        """Given 0/1 choices of which exactly one is taken, x is the value that lists it."""
        for row in self.channelling(x, choices):
            self.post(row)

    def channelling(
        self, x: IntVar, choices: Mapping[int, Sequence[Expression]]
    ) -> Iterator[Linear]:
        if x.size > MAX_ENCODED_VALUES and not x.has_holes:
            yield x == total(value * total(taken) for value, taken in choices.items())
        else:
            for value in x.domain:
                yield self.equals(x, value) == total(choices.get(value, ()))

    def _encode(self, x: IntVar) -> None:
        self.reserve(3 * x.size, f"the domain of {x!r}")
        flags = [self.new_bool() for _ in x.domain]
        if self.outline is not None and x in self.outline.details:
            self.outline.details.update(flags)
        self.post(ValueEncoding(x, flags))
