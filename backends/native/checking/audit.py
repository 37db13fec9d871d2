"""The option `check_reasons`. A wrong reason would be a false proof of our own.

Each reason must have held when it was used, and with its constraint imply its fact. No reason, and
no learnt clause, may rule out a solution that a search without learning finds.
"""

from __future__ import annotations

import itertools
import math
import operator
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from random import Random

from cparena.backends.constraints import Constraint, NoOverlap, NoOverlap2D, TaskCumulative
from cparena.backends.modelling.assignment import Assignment
from cparena.backends.modelling.errors import WrongAnswer
from cparena.backends.modelling.expressions import IntVar
from cparena.backends.modelling.search import SELECTIONS, VALUE_ORDERS
from cparena.backends.native.kernel.facts import EVENT_SIZE
from cparena.backends.native.loading.builder import LearningBuilder
from cparena.backends.native.propagators.differences import Differences
from cparena.backends.native.propagators.not_equal import NotEqual
from cparena.backends.native.propagators.permutations import ToDepot
from cparena.backends.native.search.branchers import VariableOrder
from cparena.backends.native.search.depth_first import DepthFirst
from cparena.backends.native.search.learning_searcher import LearningSearcher
from cparena.backends.native.search.searcher import Fact, negation

_TESTS = (operator.ge, operator.le, operator.eq, operator.ne)
_SYMBOLS = (">=", "<=", "==", "!=")
_MOST_ASSIGNMENTS = 2000  # past this, a reason is tried on a sample
_KNOWN_SOLUTIONS = 100
_PLAIN_FAILURES = 2000


class AuditedBuilder(LearningBuilder):
    """Notes which constraints each propagator stands for, down to the parts that rules make."""

    @cached_property
    def owners(self) -> dict[int, list[Constraint]]:
        return defaultdict(list)

    def post(self, constraint: Constraint) -> None:
        first = len(self.engine.propagators)
        super().post(constraint)
        for number in range(first, len(self.engine.propagators)):
            self.owners.setdefault(number, [constraint])
        for x in constraint.scope:
            for gathering in (self.differences, self.not_equal):
                if (shared := gathering.get(self.handles.get(x, 0))) is not None:
                    self.owners[shared.number].append(constraint)


class Audit:
    def __init__(self, builder: AuditedBuilder, searcher: LearningSearcher) -> None:
        self.builder, self.store, self.reasons = builder, builder.past, searcher.reasons
        self.searcher = searcher
        searcher.loop.on_fixpoint = self.check_new_events
        searcher.loop.on_clause = self.check_clause
        searcher.on_conclusion = self.check_conclusion
        self.sums = searcher.sums
        self.random = Random(0)
        self.variables: dict[int, IntVar] = {}
        self.roots: dict[int, tuple[int, int]] = {}
        self.known: list[dict[int, int]] = []
        self._known_after: tuple[int, ...] = ()
        self._passed: set[object] = set()

    @property
    def goal(self) -> int:
        return self.searcher.goal

    @property
    def _loaded(self) -> tuple[int, ...]:
        return self.builder.loaded_constraints, self.builder.loaded_variables, self.goal

    def check_new_events(self, consistent: bool) -> None:
        store = self.store
        if not store.depth and consistent:
            self._look_at_root()
        if self._known_after and self._known_after != self._loaded:  # as when it probes after a cut
            return
        if store.forgets:
            return
        if not consistent:
            self._check(store.event_top, False)
        for event in range(store.event_top - EVENT_SIZE, 0, -EVENT_SIZE):
            if not self._check(event, False):  # the last decision
                return
            self._check(event, True)

    def check_clause(self, literals: list[int]) -> None:
        self._require_no_solution([self.store.fact(x ^ 1) for x in literals], "a learnt clause")

    def check_conclusion(self, facts: Sequence[Fact]) -> None:
        self._require_no_solution(list(map(negation, facts)), "a strategy's conclusion")

    def _look_at_root(self) -> None:
        builder = self.builder
        self.variables = {h: builder.originals.get(x, x) for x, h in builder.handles.items()}
        self.roots = {h: self.store.extent(h)[:2] for h in [*self.variables, self.goal] if h}
        if self._known_after != self._loaded:
            self._known_after = self._loaded
            self.known = list(self._plain_solutions())

    def _plain_solutions(self) -> Iterator[dict[int, int]]:
        handles, engine = list(self.variables), self.builder.engine
        orders = [VALUE_ORDERS.index("split")] * len(handles)
        brancher = VariableOrder(self.store, handles, SELECTIONS.index("random"), orders, 0)
        tree = DepthFirst(engine, [brancher], 1, False, ())
        tree.begin(_PLAIN_FAILURES)
        while tree.solutions < _KNOWN_SOLUTIONS and tree.next_solution():
            values = dict(zip(handles, self.store.lows(handles), strict=True))
            terms = (self.builder.model.objective or {}).items()
            cost = sum(w * values[self.builder.handles[x]] for x, w in terms)
            yield {self.goal: cost} | values
        engine.backtrack(0)

    def _require_no_solution(self, facts: Sequence[Fact], what: str) -> None:
        for solution in self.known if self._known_after == self._loaded else ():
            for x, terms in self.sums.items() if self.sums.keys() - solution.keys() else ():
                solution[x] = sum(weight * solution[y] for y, weight in terms.items())
            is_wanted = not self.goal or self.store.root_has(self.goal, solution[self.goal])
            if is_wanted and all(x in solution and _TESTS[r](solution[x], v) for x, r, v in facts):
                raise WrongAnswer(f"{what} rules out a solution: not all of {self._words(facts)}")

    def _check(self, event: int, weakest: bool) -> bool:
        """False for a decision."""
        number, fact, needs = self.reasons.spelled(event, weakest)
        if needs and needs[0][0] < 0:
            return False
        facts = [(x, relation, value) for _, x, relation, value in needs]
        if not all(
            0 < own < event and self.reasons.supports(own, *rest) for own, _, *rest in needs
        ):
            raise WrongAnswer(
                f"a reason for {self._words([fact])} did not hold: {self._words(facts)}"
            )
        facts += [negation(fact)] if fact[0] else []
        if (key := (number, *facts)) not in self._passed:
            self._passed.add(key)
            self._require_no_solution(facts, "a reason")
            if number >= 0 and all(x in self.variables for x, _, _ in facts):
                self._check_meaning(number, facts, is_failure=not fact[0])
        return True

    def _check_meaning(self, number: int, facts: list[Fact], is_failure: bool) -> None:
        """A propagator that gathers constraints needs to have one that the facts contradict."""
        kind = type(self.builder.engine.propagators[number])
        involved = {self.variables[x] for x, _, _ in facts}
        owners = self.builder.owners.get(number, [])
        if kind is Differences and is_failure:
            return  # it may be a cycle, which no one constraint implies
        if kind in (Differences, NotEqual, ToDepot):
            owners = [own for own in owners if involved.issubset(own.scope)]
        if owners and all(self._allows(own, facts) for own in owners):
            raise WrongAnswer(
                f"{kind.__name__} gives a wrong reason: {owners[0]!r} allows {self._words(facts)}"
            )

    def _allows(self, constraint: Constraint, facts: list[Fact]) -> bool:
        xs = list(dict.fromkeys(constraint.scope))
        choices = [self._values(x, [f for f in facts if self.variables[f[0]] is x]) for x in xs]
        rows: Iterator[Sequence[int]] = itertools.product(*choices)
        if math.prod(map(len, choices)) > _MOST_ASSIGNMENTS:
            rows = (list(map(self.random.choice, choices)) for _ in range(_MOST_ASSIGNMENTS))
        has_tasks = isinstance(constraint, NoOverlap | NoOverlap2D | TaskCumulative)
        for row in rows:
            values = dict(zip(xs, row, strict=True))
            if constraint.holds(Assignment(values)) and not (
                has_tasks and _is_odd(constraint, values)
            ):
                return True
        return False

    def _values(self, x: IntVar, facts: list[Fact]) -> list[int]:
        """Those of the root that agree with the facts. Of a wide range, some near its ends."""
        handles = [handle for handle, own in self.variables.items() if own is x]
        low, high = self.roots[self.builder.handles[x]]
        values: Sequence[int] = range(low, high + 1)
        if high - low > 200:
            ends = [low, high, 0, *(value for _, _, value in facts)]
            values = x.domain if x.size <= 200 else [end + k for end in ends for k in range(-8, 9)]
        return [
            v
            for v in dict.fromkeys(values)
            if all(self.store.root_has(handle, v) for handle in handles)
            and all(_TESTS[relation](v, value) for _, relation, value in facts)
        ]

    def _words(self, facts: Sequence[Fact]) -> str:
        return ", ".join(f"{self.variables.get(x, x)!r} {_SYMBOLS[r]} {v}" for x, r, v in facts)


def _is_odd(constraint: Constraint, values: dict[IntVar, int]) -> bool:
    """Whether a task's variables disagree, which other constraints see to."""
    if isinstance(constraint, NoOverlap):
        spans, may_be_flat = constraint.spans, constraint.strict
    elif isinstance(constraint, NoOverlap2D):
        spans, may_be_flat = [span for box in constraint.boxes for span in box], constraint.strict
    else:
        assert isinstance(constraint, TaskCumulative)
        spans, may_be_flat = [span for span, _ in constraint.uses], False
    value = Assignment(values)
    return any(
        value[span.variables[-1] if span.length.size > 1 else span.end] != value[span.end]
        or (value[span.active] and not value[span.length] and not may_be_flat)
        for span in spans
    )
