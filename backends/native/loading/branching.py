"""Turns a model's search strategy into branchers."""

from collections.abc import Collection, Hashable, Sequence

from cparena.backends.modelling.errors import ModelError
from cparena.backends.modelling.expressions import IntVar
from cparena.backends.modelling.search import (
    INSERTION_ORDERS,
    SELECTIONS,
    VALUE_ORDERS,
    AnyPhase,
    Branching,
    ExtendPath,
    Insertions,
    Phase,
)
from cparena.backends.native.kernel.domains import CurrentDomains
from cparena.backends.native.loading.builder import Builder, is_wide
from cparena.backends.native.search.branchers import (
    BRANCHES,
    Brancher,
    CallbackBrancher,
    PathExtension,
    VariableOrder,
)
from cparena.backends.native.search.sequence.insertions import InsertionBrancher
from cparena.backends.solving.backend import Task

# dom/wdeg reads every open variable at each node, which past this many outweighs its choices.
MAX_SCANNED_VARIABLES = 10_000


def plain_branchers(
    builder: Builder, task: Task, phases: Sequence[AnyPhase] | None = None
) -> list[Brancher]:
    """For the model's phases, unless others are given, and then for each sequence."""
    unbound = [Insertions([sequence]) for sequence in builder.routes]
    every = [*(phases_of(task) if phases is None else phases), *unbound]
    return [phase_brancher(phase, builder, task.seed + i) for i, phase in enumerate(every)]


def phases_of(task: Task) -> Sequence[AnyPhase]:
    return task.strategy.phases if task.strategy else ()


def completion(builder: Builder, task: Task) -> Brancher:
    """For the variables that are not the model's own."""
    return default_brancher(list(builder.handles)[len(task.variables) :], builder.domains, task)


def phase_brancher(phase: AnyPhase, builder: Builder, seed: int) -> Brancher:
    if isinstance(phase, Insertions):
        return insertion_brancher(phase, builder, seed)
    domains = builder.domains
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


def insertion_brancher(phase: Insertions, builder: Builder, seed: int) -> InsertionBrancher:
    routes = [builder.route(sequence) for sequence in phase.sequences]
    order, at_random = INSERTION_ORDERS.index(phase.order), phase.select == "random"
    return InsertionBrancher(
        builder.store, routes, phase.requests, order, at_random, phase.paired, seed
    )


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
    plain = phases_of(task) or len(xs) > MAX_SCANNED_VARIABLES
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
