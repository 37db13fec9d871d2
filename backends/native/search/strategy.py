"""Turns a model's search strategy into branchers."""

from collections.abc import Collection, Hashable, Sequence

from cparena.backends.modelling.errors import ModelError
from cparena.backends.modelling.expressions import IntVar
from cparena.backends.modelling.search import (
    SELECTIONS,
    VALUE_ORDERS,
    AnyPhase,
    Branching,
    ExtendPath,
    Insertions,
    Phase,
)
from cparena.backends.native.domains import CurrentDomains
from cparena.backends.native.posting import Poster, is_wide
from cparena.backends.native.search.branchers import (
    BRANCHES,
    Brancher,
    CallbackBrancher,
    PathExtension,
    VariableOrder,
)
from cparena.backends.solving.backend import Task

# dom/wdeg reads every open variable at each node, which past this many outweighs its choices.
MAX_SCANNED_VARIABLES = 10_000


def phase_brancher(phase: AnyPhase, poster: Poster, seed: int) -> Brancher:
    if isinstance(phase, Insertions):
        return poster.sequences.brancher(phase, seed)
    domains = poster.domains
    store, handles = domains.store, domains.handles
    if isinstance(phase, Phase):
        orders = [VALUE_ORDERS.index(phase.value)] * len(phase.variables)
        xs = [handles[x] for x in phase.variables]
        return VariableOrder(store, xs, SELECTIONS.index(phase.select), orders, seed)
    if isinstance(phase, ExtendPath):
        numbers: dict[Hashable, int] = {phase.start: 0}
        for arc in phase.arcs:
            numbers.setdefault(arc.tail, len(numbers))
            numbers.setdefault(arc.head, len(numbers))
        leaving: list[list[tuple[int, int]]] = [[] for _ in numbers]
        for arc in phase.arcs:
            leaving[numbers[arc.tail]].append((numbers[arc.head], handles[arc.used]))
        return PathExtension(store, leaving)
    return CallbackBrancher(store, lambda: _checked_choice(phase, domains))


def phases_within(phases: Sequence[AnyPhase], over: Collection[IntVar]) -> list[AnyPhase]:
    """As much of the phases as decides only variables of `over`."""
    kept: list[AnyPhase] = []
    for phase in phases:
        if isinstance(phase, Phase):
            kept.append(Phase([x for x in phase.variables if x in over], phase.select, phase.value))
        elif isinstance(phase, ExtendPath) and all(x in over for x in phase.variables):
            kept.append(phase)
    return kept


def default_brancher(
    xs: Sequence[IntVar], domains: CurrentDomains, task: Task, splits: bool = True
) -> Brancher:
    """dom/wdeg, or input order after a model's own phases. Values go the objective's way."""
    orders = []
    for x in xs:
        upward = task.objective is not None and task.objective.get(x, 0) < 0
        if splits and is_wide(x):
            orders.append(VALUE_ORDERS.index("reverse-split" if upward else "split"))
        else:
            orders.append(VALUE_ORDERS.index("max" if upward else "min"))
    plain = (task.strategy and task.strategy.phases) or len(xs) > MAX_SCANNED_VARIABLES
    selection = SELECTIONS.index("input-order" if plain else "dom/wdeg")
    return VariableOrder(domains.store, [domains.handles[x] for x in xs], selection, orders, 0)


def _checked_choice(branching: Branching, domains: CurrentDomains) -> tuple[int, int, int] | None:
    domains.store.deadline.check()
    decision = branching.choose(domains)
    if decision is None:
        return None
    x, value, relation = decision
    splits = {
        "==": domains.size(x) > 1 and domains.contains(x, value),
        "<=": domains.low(x) <= value < domains.high(x),
        ">=": domains.low(x) < value <= domains.high(x),
    }
    if not splits.get(relation):
        raise ModelError(f"the decision {x!r} {relation} {value} does not split the domain")
    return domains.handles[x], BRANCHES.index(relation), value
