"""Rules for tasks that share a resource."""

from __future__ import annotations

import itertools

from cparena.backends.constraints import Clause, Detours, Implies, NoOverlap, Span, TaskCumulative
from cparena.backends.native.loading.builder import MOST_PAIRS, Builder, LearningBuilder, Rule
from cparena.backends.native.propagators.detours import OpenDetours
from cparena.backends.native.propagators.disjunctive import Disjunctive
from cparena.backends.native.propagators.time_table import TimeTable


class NoOverlapRule(Rule[NoOverlap]):
    def post(self, builder: Builder, constraint: NoOverlap) -> None:
        tasks = [task_of(builder, span) for span in constraint.spans]
        builder.engine.post(Disjunctive(builder.store, tasks))

    def post_for_learning(self, builder: LearningBuilder, constraint: NoOverlap) -> None:
        """A literal for the order of each two tasks gives the search something to learn about."""
        self.post(builder, constraint)
        if constraint.has_orders:
            builder.engine.propagators[-1].is_redundant = True
        elif len(constraint.spans) ** 2 <= MOST_PAIRS:
            builder.engine.propagators[-1].is_redundant = True
            for a, b in itertools.combinations(constraint.spans, 2):
                if a.can_meet(b):
                    _post_order(builder, a, b)


class DetoursRule(Rule[Detours]):
    def post(self, builder: Builder, constraint: Detours) -> None:
        xs = [builder.handles[x] for x in constraint.scope]
        truths = [literal.value for literal in constraint.literals]
        builder.engine.post(OpenDetours(builder.store, xs, truths, constraint.demands))


class CumulativeRule(Rule[TaskCumulative]):
    def accepts(self, constraint: TaskCumulative) -> bool:
        return constraint.is_natural

    def post(self, builder: Builder, constraint: TaskCumulative) -> None:
        tasks = [task_of(builder, span) for span, _ in constraint.uses]
        demands = [builder.handles[demand] for _, demand in constraint.uses]
        capacity = builder.handles[constraint.capacity]
        builder.engine.post(TimeTable(builder.store, tasks, demands, capacity))


def task_of(builder: Builder, span: Span) -> tuple[int, int, int, int, int, int]:
    end, offset = (span.start, span.length.low) if span.length.size == 1 else (span.end_variable, 0)
    handles = builder.handles
    flag = handles[span.active.variable]
    return handles[span.start], handles[span.length], handles[end], offset, flag, span.active.value


def _post_order(builder: LearningBuilder, a: Span, b: Span) -> None:
    first = builder.new_flag()
    second = ~first if a.active.is_true and b.active.is_true else builder.new_flag()
    builder.post_part(Clause.of([first, second, ~a.active, ~b.active]))
    for flag, early, late in ((first, a, b), (second, b, a)):
        builder.task_orders.append((flag, early.start, late.start))
        end = early.end if early.length.size == 1 else early.end_variable
        builder.post_part(Implies.of((flag,), end <= late.start))
        for span in (a, b):
            builder.post_part(Clause.of([~flag, span.active]))
