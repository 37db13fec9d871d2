"""One incremental CaDiCaL for all cuts and bounds."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Mapping
from functools import partial
from time import monotonic
from typing import Any, ClassVar

from cparena.backends.constraints import (
    AllDifferent,
    Clause,
    Constraint,
    Diagram,
    Implies,
    Linear,
    Regular,
    ValueEncoding,
    ValueFlag,
)
from cparena.backends.modelling.errors import TimeUp, Unsupported
from cparena.backends.modelling.expressions import IntVar, term_bounds
from cparena.backends.sat.binary import BinaryIntegers
from cparena.backends.sat.diagrams import encode_diagram
from cparena.backends.sat.formula import MAX_DOMAIN, Formula
from cparena.backends.sat.solver import Answer, Cadical
from cparena.backends.sat.sums import (
    CARDINALITY_ENCODINGS,
    INTEGER_ENCODINGS,
    PB_ENCODINGS,
    SumEncoder,
)
from cparena.backends.solving.backend import Backend, Limits, Solutions, Task

_SLICE_SECONDS = 0.2
_DETACH_FROM = 20_000  # clauses


class Sat(Backend):
    limits = Limits(value=2**60, coefficient=2**60, activity=2**60)
    defaults: ClassVar = {
        "integer_encoding": "order",
        "cardinality_encoding": "auto",
        "pb_encoding": "auto",
    }
    choices: ClassVar = {
        "integer_encoding": INTEGER_ENCODINGS,
        "cardinality_encoding": CARDINALITY_ENCODINGS,
        "pb_encoding": PB_ENCODINGS,
    }
    takes_fixings = True
    takes_questions = True
    cuts_inside_search = True
    prover = "cparena.backends.sat.proving:ProvingSat"

    def __init__(self, task: Task, options: Mapping[str, Any]) -> None:
        super().__init__(task, options)
        self.solver = Cadical(task.seed, task.deadline)
        self.formula = Formula(self.clause_sink(), task.deadline)
        self.sums = SumEncoder(
            self.formula,
            self.options["integer_encoding"],
            self.options["cardinality_encoding"],
            self.options["pb_encoding"],
        )
        self.binary = BinaryIntegers()
        self.followed = {"start", "callback"}
        self._conflicts_per_slice = 200
        self._demanded: int | None = None
        self._question: list[int] = []  # the literal under which its demands on the cost hold

    def clause_sink(self) -> Callable[[list[int]], object]:
        return self.solver.add_clause

    def accepts(self, constraint: Constraint) -> bool:
        linear = constraint.consequence if isinstance(constraint, Implies) else constraint
        if isinstance(linear, Linear):
            return linear.relation != "!=" or (
                len(linear.terms) <= 2 and not any(x in self.binary for x in linear.terms)
            )
        if isinstance(constraint, Diagram | ValueEncoding | ValueFlag):
            return not any(x in self.binary for x in constraint.scope)
        return isinstance(constraint, Clause)

    def prefers_linear(self, constraint: Constraint) -> bool:
        return isinstance(constraint, AllDifferent | Regular)

    def add_variable(self, x: IntVar) -> None:
        if (in_range := self.binary.declare(x)) is not None:
            self._linear(in_range, [])
        elif x.size > MAX_DOMAIN:
            raise Unsupported(f"{x!r} has {x.size:,} values and holes; SAT takes {MAX_DOMAIN:,}")

    def add_constraint(self, constraint: Constraint) -> None:
        formula = self.formula
        match constraint:
            case Clause():
                formula.add([formula.literal(literal) for literal in constraint.literals])
            case ValueEncoding():
                for value, flag in constraint.pairs():
                    formula.identify(flag, formula.equals(constraint.x, value))
            case ValueFlag(flag=flag):
                taken = formula.equals(constraint.x, constraint.value)
                formula.identify(flag.variable, taken if flag.value else -taken)
            case Diagram():
                encode_diagram(formula, constraint)
            case Implies():
                escapes = [-formula.literal(literal) for literal in constraint.conditions]
                self._linear(constraint.consequence, escapes)
            case Linear():
                self._linear(constraint, [])

    def _linear(self, linear: Linear, escapes: list[int]) -> None:
        if linear.relation == "!=":
            self._different(linear, escapes)
            return
        self._at_most(linear.terms, linear.bound, escapes)
        if linear.relation == "==":
            self._at_most({x: -w for x, w in linear.terms.items()}, -linear.bound, escapes)

    def _at_most(self, terms: Mapping[IntVar, int], bound: int, escapes: list[int]) -> None:
        self.sums.at_most(*self.binary.rewrite(terms, bound), escapes)

    def _different(self, linear: Linear, escapes: list[int]) -> None:
        formula = self.formula
        (x, weight), *other = linear.terms.items()
        cases = [([-flag], w * v) for y, w in other for v, flag in formula.direct(y).items()]
        for unless, rest in cases or [([], 0)]:
            value, remainder = divmod(linear.bound - rest, weight)
            if not remainder and x.can_be(value):
                formula.add([*escapes, *unless, -formula.equals(x, value)])

    def begin_question(self) -> None:
        super().begin_question()
        self.formula.add_all([[-literal] for literal in self._question], [])
        self._question = [] if self.task.objective is None else [self.formula.new()]
        self._demanded = None

    def search(self) -> Solutions:
        try:
            return (yield from self._descend())
        except TimeUp:
            self.takes_questions = False  # an encoding is half written
            raise

    def _descend(self) -> Solutions:
        """Demand ever larger improvements while they come easily, and small ones otherwise."""
        task, formula = self.task, self.formula
        self._set_phases()
        least = term_bounds(task.objective or {})[0]
        stride, fixed = 1, [*self._literals(task.fixed), *self._question]
        while task.objective is None or task.best is None or least < task.best:
            probe, target = [], None
            if task.objective is not None and task.best is not None:
                target = max(task.best - stride, least)
                if target < task.best - 1:
                    probe = [formula.new()]
                    self._at_most(task.objective, target, [-probe[0]])
                elif target != self._demanded:
                    self._demanded = target
                    self._at_most(task.objective, target, [-own for own in self._question])
            try:
                found, literals, _ = self._solve(fixed, probe)
            except TimeUp:
                return False
            if probe:
                formula.add([-probe[0]])
            if found:
                before = task.best
                value_of = partial(formula.value, model=literals)
                yield [self.binary.read(x, value_of) for x in task.variables]
                stride *= 2 if task.best != before else 1
            elif not probe:
                if task.is_asked_again:
                    blamed = set(literals).intersection
                    self.core = {x for x, v in task.fixed.items() if blamed(self._literals({x: v}))}
                return True
            elif found is None:
                stride = 1
            elif target is not None:
                self.bound = least = target + 1
                stride = max(1, stride // 4)
        return True

    def _literals(self, values: Mapping[IntVar, int]) -> list[int]:
        return [self.formula.equals(x, value) for x, value in self.binary.spell(values)]

    def _set_phases(self) -> None:
        phases = []
        for x, value in self.binary.spell(self.task.start):
            rank = bisect_left(x.domain, value)
            ladder = self.formula.order(x)
            phases += [ladder[k] if k <= rank else -ladder[k] for k in range(1, x.size)]
        self.solver.set_phases(phases)

    def close(self) -> None:
        self.solver.close()

    def _solve(self, fixed: list[int], probe: list[int]) -> Answer:
        """A probe gets 2,000 conflicts."""
        if self.formula.clause_count > _DETACH_FROM:
            started = monotonic()
            self.solver.detach()
            self.charge_loading(monotonic() - started)
        spent = 0
        while True:
            self.task.deadline.check()
            started = monotonic()
            answer = self.solver.solve(fixed + probe, self._conflicts_per_slice)
            counts = answer.counts
            self.statistics |= {
                "nodes": counts["decisions"],
                "failures": counts["conflicts"],
                "propagations": counts["propagations"],
                "clauses": self.formula.clause_count,
            }
            spent += self._conflicts_per_slice
            if answer.found is not None or (probe and spent >= 2000):
                return answer
            pace = _SLICE_SECONDS / max(monotonic() - started, 1e-6)
            self._conflicts_per_slice = int(
                min(max(self._conflicts_per_slice * min(pace, 2), 50), 20_000)
            )
