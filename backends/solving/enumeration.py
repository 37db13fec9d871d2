"""`solutions` and `count_solutions`. Both ignore the objective, and keep marked constraints."""

from __future__ import annotations

from collections.abc import Generator, Iterable, Iterator, Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from functools import partial
from itertools import chain
from typing import Any, TypeAlias

from cparena.backends.constraints.logic import Clause
from cparena.backends.modelling.assignment import Assignment
from cparena.backends.modelling.constraint import Constraint
from cparena.backends.modelling.errors import SolverError, TimeUp, Unsupported
from cparena.backends.modelling.expressions import IntVar, leaves
from cparena.backends.modelling.model import Model
from cparena.backends.modelling.sequences import SequenceVar
from cparena.backends.solving.backend import Backend, next_or_end
from cparena.backends.solving.claims import exact_solvers, plain_copy
from cparena.backends.solving.session import Session, require_own

Walk: TypeAlias = Generator[Assignment, None, bool]  # returns whether it is complete


class Enumeration(Iterator[Assignment]):
    """Checked solutions, found as they are asked for.

    Once it ends, `complete` tells whether the solutions or the time ran out.
    """

    def __init__(self, session: Session, over: Sequence[IntVar]) -> None:
        # The walk must not refer back to this object, or dropping it would not stop the solver.
        self._walk = _walk(session, over)
        self.statistics: Mapping[str, int] = session.backend.statistics
        self.complete = False
        self._can_complete = session.model.restriction is None

    def __next__(self) -> Assignment:
        try:
            return next(self._walk)
        except StopIteration as end:
            self.complete |= bool(end.value) and self._can_complete
            raise
        except TimeUp:
            raise StopIteration from None

    def close(self) -> None:
        """Stop the solver now."""
        self._walk.close()


def solutions(
    model: Model,
    backend: str | type[Backend] = "native",
    over: Iterable[IntVar | SequenceVar] | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    **options: Any,
) -> Enumeration:
    """One solution for each assignment of `over`, by default of all the model's variables.

    For a model from a file, those leave out the variables that its compiler has added.
    """
    session = Session(model, backend, time_limit, seed, options, keep_marked=True)
    return Enumeration(session, projection(model, over))


def projection(model: Model, over: Iterable[IntVar | SequenceVar] | None) -> list[IntVar]:
    """The variables that tell solutions apart."""
    if over is None:
        return _seen(model)
    parts = (x.variables if isinstance(x, SequenceVar) else [x] for x in leaves([over]))
    require_own(model, xs := list(dict.fromkeys(chain(*parts))), "`over`")
    return xs


@dataclass(frozen=True)
class Count:
    """From `count_solutions`. Unless it is `complete`, there may be more solutions."""

    solutions: int
    complete: bool
    lowering_seconds: float
    solving_seconds: float
    statistics: Mapping[str, int]


def count_solutions(
    model: Model,
    backend: str | type[Backend] = "native",
    time_limit: float | None = None,
    seed: int = 0,
    **options: Any,
) -> Count:
    """Count at the solver's own speed. Where it counts by itself, solutions are not checked."""
    session = Session(model, backend, time_limit, seed, options, keep_marked=True)
    found, complete = 0, False
    with suppress(TimeUp):
        session.load()
        direct = not session.has_cuts and not session.is_refuted
        trusted = session.doubt is None and session.backend.unsound is None
        over, solver = _seen(model), session.backend
        count = partial(solver.count_over, over) if model.unseen else solver.count
        if direct and trusted and (counted := count()):
            found, complete = counted
        else:
            walk = _walk(session, over, loaded=True)
            try:
                while next(walk):
                    found += 1
            except StopIteration as end:
                complete = end.value
    complete &= model.restriction is None
    lowering = session.lowering_seconds
    solving = session.deadline.elapsed - lowering
    return Count(found, complete, lowering, solving, session.backend.statistics)


def _seen(model: Model) -> list[IntVar]:
    return [x for x in model.variables if x not in model.unseen]


def _walk(session: Session, over: Sequence[IntVar], loaded: bool = False) -> Walk:
    """That no solution is left is a proof too, so outside its safe range a solver gets help."""
    if not loaded:
        session.load()
    if session.backend.safe_range is None:
        return (yield from _own_walk(session, over)) and session.backend.unsound is None
    seen: set[tuple[int, ...]] = set()
    try:
        complete = yield from _unseen(_own_walk(session, over), over, seen)
    except SolverError:
        if session.doubt is None:
            raise
        complete = False
    if session.doubt is None:
        return complete and session.backend.unsound is None
    for solver, seconds in exact_solvers(session.deadline.remaining):
        exact = Session(plain_copy(session.model), solver, seconds, session.task.seed, {})
        exact.deadline.end = min(exact.deadline.end, session.deadline.end)
        with suppress(TimeUp, Unsupported):
            if (yield from _unseen(_walk(exact, over), over, seen)):
                return True
    return False


def _unseen(walk: Walk, over: Sequence[IntVar], seen: set[tuple[int, ...]]) -> Walk:
    with closing(walk):
        while isinstance(found := next_or_end(walk), Assignment):
            if (key := tuple([found[x] for x in over])) not in seen:
                seen.add(key)
                yield found
    return found


def _own_walk(session: Session, over: Sequence[IntVar]) -> Walk:
    if session.is_refuted:
        return True
    # A cut may reject one completion of `over` and allow another, so cuts need the nogoods.
    source = None if session.has_cuts else session.backend.enumerate(over)
    if source is None:
        with closing(session.backend):
            return (yield from _by_nogoods(session, over))
    with closing(source):
        while isinstance(values := next_or_end(source), Sequence):
            yield session.examine(values).assignment
    return values


def _by_nogoods(session: Session, over: Sequence[IntVar]) -> Walk:
    excluded: list[Constraint] = []
    while not session.is_refuted:
        session.deadline.check()
        with closing(session.backend.search()) as search:
            values = next_or_end(search)
        if isinstance(values, bool):
            return values
        assignment, is_solution, cuts, refutations = session.examine(values, excluded)
        excluded += cuts
        if is_solution:
            yield assignment
            cuts = [Clause(~session.lowering.equals(x, assignment[x]) for x in over)]
        session.post([*cuts, *refutations])
    return True
