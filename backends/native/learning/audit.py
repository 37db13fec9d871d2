"""The option `check_reasons`. A wrong reason would be a false proof of our own.

Each reason must have held when it was used, and with its constraint imply its fact. No reason, and
no learnt clause, may rule out a solution that a search without learning finds.
"""

from __future__ import annotations

import itertools
import math
import operator
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from random import Random

from cparena.backends.constraints import Constraint, NoOverlap, TaskCumulative
from cparena.backends.modelling.assignment import Assignment
from cparena.backends.modelling.errors import WrongAnswer
from cparena.backends.modelling.expressions import IntVar
from cparena.backends.modelling.search import SELECTIONS, VALUE_ORDERS
from cparena.backends.native.engine import Engine
from cparena.backends.native.learning.facts import AT_LEAST, AT_MOST, EVENT_SIZE
from cparena.backends.native.learning.posting import LearningPoster
from cparena.backends.native.learning.reasons import Reasons
from cparena.backends.native.learning.search import LearningSearch
from cparena.backends.native.propagators.differences import Differences
from cparena.backends.native.propagators.not_equal import NotEqual
from cparena.backends.native.search.branchers import VariableOrder
from cparena.backends.native.search.depth_first import DepthFirst

Fact = tuple[int, int, int]  # a variable's handle, a relation and a value

_TESTS = (operator.ge, operator.le, operator.eq, operator.ne)
_SYMBOLS = (">=", "<=", "==", "!=")
_MOST_ASSIGNMENTS = 2000  # past this, a reason is tried on a sample
_KNOWN_SOLUTIONS = 100
_PLAIN_FAILURES = 2000


def _negation(fact: Fact) -> Fact:
    x, relation, value = fact
    return x, relation ^ 1, value - (relation == AT_LEAST) + (relation == AT_MOST)


class AuditedPoster(LearningPoster):
    """Notes which constraints each propagator stands for."""

    def __init__(self, engine: Engine, check_deadline: Callable[[], None]) -> None:
        super().__init__(engine, check_deadline)
        self.owners: dict[int, list[Constraint]] = defaultdict(list)
        self.posted = 0

    def post(self, constraint: Constraint) -> None:
        first = len(self.engine.propagators)
        super().post(constraint)
        self.posted += 1
        for number in range(first, len(self.engine.propagators)):
            self.owners.setdefault(number, [constraint])
        for x in constraint.scope:
            for gathering in (self._differences, self._not_equal):
                if (shared := gathering.get(self.handles[x])) is not None:
                    self.owners[shared.number].append(constraint)

    def audit(
        self, search: LearningSearch, reasons: Reasons, goal: int, objective: Mapping[IntVar, int]
    ) -> None:
        audit = _Audit(self, reasons, goal, objective)
        search.on_fixpoint, search.on_clause = audit.check_new_events, audit.check_clause


class _Audit:
    def __init__(
        self, poster: AuditedPoster, reasons: Reasons, goal: int, objective: Mapping[IntVar, int]
    ) -> None:
        self.poster, self.store, self.reasons = poster, poster.past, reasons
        self.goal, self.objective = goal, objective
        self.random = Random(0)
        self.variables: dict[int, IntVar] = {}
        self.roots: dict[int, tuple[int, int]] = {}
        self.known: list[dict[int, int]] = []
        self._known_after = -1
        self._passed: set[object] = set()

    def check_new_events(self, consistent: bool) -> None:
        store = self.store
        if not store.depth and consistent:
            self._look_at_root()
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

    def _look_at_root(self) -> None:
        poster = self.poster
        self.variables = {h: poster.originals.get(x, x) for x, h in poster.handles.items()}
        self.roots = {h: self.store.extent(h)[:2] for h in [*self.variables, self.goal] if h}
        if self._known_after != poster.posted:
            self._known_after, self.known = poster.posted, list(self._plain_solutions())

    def _plain_solutions(self) -> Iterator[dict[int, int]]:
        handles, engine = list(self.variables), self.poster.engine
        orders = [VALUE_ORDERS.index("split")] * len(handles)
        brancher = VariableOrder(self.store, handles, SELECTIONS.index("random"), orders, 0)
        tree = DepthFirst(engine, [brancher], 1, False, ())
        tree.begin(_PLAIN_FAILURES)
        found = tree.descend(True)
        for _ in range(_KNOWN_SOLUTIONS):
            if found:
                values = dict(zip(handles, self.store.lows(handles), strict=True))
                cost = sum(w * values[self.poster.handles[x]] for x, w in self.objective.items())
                yield {self.goal: cost} | values
                found = tree.next_solution()
        engine.backtrack(0)

    def _require_no_solution(self, facts: Sequence[Fact], what: str) -> None:
        for solution in self.known:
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
        facts += [_negation(fact)] if fact[0] else []
        if (key := (number, *facts)) not in self._passed:
            self._passed.add(key)
            self._require_no_solution(facts, "a reason")
            if number >= 0 and all(x in self.variables for x, _, _ in facts):
                self._check_meaning(number, facts, is_failure=not fact[0])
        return True

    def _check_meaning(self, number: int, facts: list[Fact], is_failure: bool) -> None:
        """A propagator that gathers constraints needs to have one that the facts contradict."""
        kind = type(self.poster.engine.propagators[number])
        involved = {self.variables[x] for x, _, _ in facts}
        owners = self.poster.owners.get(number, [])
        if kind is Differences and is_failure and len(involved) > 1:
            return  # a cycle, which no one constraint implies
        if kind in (Differences, NotEqual):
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
        has_tasks = isinstance(constraint, NoOverlap | TaskCumulative)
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
        low, high = self.roots[self.poster.handles[x]]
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
    else:
        assert isinstance(constraint, TaskCumulative)
        spans, may_be_flat = [span for span, _ in constraint.uses], False
    value = Assignment(values)
    return any(
        value[span.variables[-1] if span.length.size > 1 else span.end] != value[span.end]
        or (value[span.active] and not value[span.length] and not may_be_flat)
        for span in spans
    )
