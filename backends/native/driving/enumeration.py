"""Finds each assignment of some variables once, to list or to count."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

from cparena.backends.modelling.errors import TimeUp
from cparena.backends.modelling.expressions import IntVar
from cparena.backends.native.driving.driver import Driver
from cparena.backends.native.loading.branching import (
    completion,
    default_brancher,
    phases_of,
    phases_within,
    plain_branchers,
)
from cparena.backends.native.search.depth_first import DepthFirst
from cparena.backends.native.search.walk import Walk
from cparena.backends.solving.backend import Solutions


def list_solutions(driver: Driver, over: Sequence[IntVar]) -> Solutions:
    handles = [driver.builder.handles[x] for x in driver.task.variables]
    with _walking(driver, over) as walk:
        while walk and walk.next_solution():
            yield driver.engine.store.lows(handles)
    return True


def count_solutions(driver: Driver, over: Sequence[IntVar]) -> tuple[int, bool]:
    with _walking(driver, over) as walk:
        if walk is None:
            return 0, True
        with suppress(TimeUp):
            walk.count_solutions()
            return walk.solutions, True
        return walk.solutions, False


@contextmanager
def _walking(driver: Driver, over: Sequence[IntVar]) -> Iterator[Walk | DepthFirst | None]:
    """None if the root fails."""
    if driver.builder.learns:
        with driver.using(searcher := driver.searchers.learning):
            yield searcher.walk([driver.builder.handles[x] for x in over])
    else:
        holds = driver.engine.settle_root()
        with driver.using(tree := _tree(driver, over)):
            tree.begin(0)
            yield tree if holds else None


def _tree(driver: Driver, over: Sequence[IntVar]) -> DepthFirst:
    """Restarts would repeat solutions, and last conflict would mix the kinds of decision."""
    builder, task = driver.builder, driver.task
    is_part = len(over) < len(task.variables)
    phases = phases_within(phases_of(task), set(over)) if is_part else None
    telling = [
        *plain_branchers(builder, task, phases),
        default_brancher(over, builder.domains, task),
    ]
    rest = []
    if is_part:
        rest = [
            *plain_branchers(builder, task),
            default_brancher(task.variables, builder.domains, task),
        ]
    last_conflict = driver.searchers.strategy.last_conflict and len(over) == len(builder.handles)
    branchers = [*telling, *rest, completion(builder, task)]
    return DepthFirst(driver.engine, branchers, len(telling), last_conflict, ())
