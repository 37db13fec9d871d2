"""Which propagator stands for each scheduling constraint."""

from __future__ import annotations

from collections.abc import Mapping

from cparena.backends.constraints import NoOverlap, Span, TaskCumulative
from cparena.backends.modelling.expressions import IntVar
from cparena.backends.native.propagator import Propagator
from cparena.backends.native.propagators.disjunctive import Disjunctive
from cparena.backends.native.propagators.time_table import TimeTable
from cparena.backends.native.store import Store


def task_propagator(
    store: Store, constraint: NoOverlap | TaskCumulative, handles: Mapping[IntVar, int]
) -> Propagator:
    def task(span: Span) -> tuple[int, int, int, int, int, int]:
        end, offset = (
            (span.start, span.length.low) if span.length.size == 1 else (span.end_variable, 0)
        )
        flag = handles[span.active.variable]
        return (
            handles[span.start],
            handles[span.length],
            handles[end],
            offset,
            flag,
            span.active.value,
        )

    if isinstance(constraint, NoOverlap):
        return Disjunctive(store, list(map(task, constraint.spans)))
    tasks = [task(span) for span, _ in constraint.uses]
    demands = [handles[demand] for _, demand in constraint.uses]
    return TimeTable(store, tasks, demands, handles[constraint.capacity])
