"""A model's phases as Choco's search: by one of its own strategies, or else through callbacks."""

from __future__ import annotations

import ctypes
from collections.abc import Callable, Mapping, Sequence
from random import Random
from typing import Any

from cparena.backends.choco.library import api, arrays
from cparena.backends.modelling.expressions import IntVar
from cparena.backends.modelling.search import Luby, Phase, Search


def _size(x: Any) -> int:
    if not api.has_enumerated_domain(x):
        return int(api.get_intvar_ub(x) - api.get_intvar_lb(x) + 1)
    size = api.int_array_length(values := api.get_domain_values(x))
    api.chocosolver_handles_destroy(values)
    return int(size)


_LARGEST = 2**31 - 1  # Java's int
_OWN = {
    ("input-order", "min"): "set_input_order_lb_search",
    ("input-order", "max"): "set_input_order_ub_search",
    ("first-fail", "min"): "set_min_dom_lb_search",
    ("first-fail", "max"): "set_min_dom_ub_search",
    ("dom/wdeg", "min"): "set_dom_over_w_deg_search",
    ("random", "random"): "set_random_search",
}
_SCORES: dict[str, Callable[[Any], int] | None] = {
    "input-order": None,
    "random": None,
    "first-fail": _size,
    "anti-first-fail": lambda x: -_size(x),
    "smallest": lambda x: api.get_intvar_lb(x),
    "largest": lambda x: -api.get_intvar_ub(x),
}
_VALUES = {"min": "get_intvar_lb", "max": "get_intvar_ub"}  # a callback can only assign


def followable(strategy: Search | None) -> list[Phase]:
    """All the phases, with neighbours joined where that changes nothing, or none."""
    phases: list[Phase] = []
    for phase in strategy.phases if strategy else ():
        if not isinstance(phase, Phase):
            return []
        kind = (phase.select, phase.value)
        if phases and kind == (phases[-1].select, phases[-1].value) == ("input-order", kind[1]):
            phases[-1] = Phase([*phases[-1].variables, *phase.variables], *kind)
        elif phase.variables:
            phases.append(phase)
    by_callbacks = all(phase.select in _SCORES and phase.value in _VALUES for phase in phases)
    return phases if is_own(phases) or by_callbacks else []


def is_own(phases: Sequence[Phase]) -> bool:
    return len(phases) == 1 and (phases[0].select, phases[0].value) in _OWN


def set_own(solver: Any, phase: Phase, xs: list[Any], seed: int) -> None:
    seeds = [seed] if phase.select == "random" else []
    getattr(api, _OWN[phase.select, phase.value])(
        solver._handle, arrays.make_intvar_array(xs), *seeds
    )


def set_callbacks(
    solver: Any, phases: Sequence[Phase], own: Mapping[IntVar, Any], seed: int
) -> object:
    """Other variables come last. The caller must hold the result for as long as it searches."""
    every, rng = [*phases, Phase(own)], Random(seed)
    listed = [own[x] for phase in every for x in phase.variables]
    handles = [x._handle for x in listed]
    values = [getattr(api, _VALUES[phase.value]) for phase in every for _ in phase.variables]

    def select() -> int:
        first = 0
        for phase in every:
            slots = range(first, first := first + len(phase.variables))
            unfixed = (slot for slot in slots if not api.is_instantiated(handles[slot]))
            if (score := _SCORES[phase.select]) is not None:
                slot = min(unfixed, key=lambda k, score=score: score(handles[k]), default=-1)  # type: ignore[misc]
            else:
                slot = (
                    rng.choice([*unfixed] or [-1])
                    if phase.select == "random"
                    else next(unfixed, -1)
                )
            if slot >= 0:
                return slot
        return -1

    callbacks = (
        ctypes.CFUNCTYPE(ctypes.c_int)(select),
        ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_int)(lambda slot: values[slot](handles[slot])),
    )
    addresses = (ctypes.cast(callback, ctypes.c_void_p).value for callback in callbacks)
    api.set_custom_search(solver._handle, arrays.make_intvar_array(listed), *addresses)
    return callbacks


def set_restarts(solver: Any, strategy: Search) -> None:
    if strategy.restart_on_solution:
        solver.set_restart_on_solutions()
    # pychoco's own methods pass too few arguments. Its C layer ignores the second.
    handles = solver._handle, solver._handle
    if isinstance(policy := strategy.restarts, Luby):
        api.set_luby_restart(*handles, min(policy.scale, _LARGEST), _LARGEST)
    elif policy is not None:
        api.set_geometrical_restart(*handles, min(policy.first, _LARGEST), policy.growth, _LARGEST)
