"""The search annotations of a solve item, and their names in our interface."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from cparena.backends.formats.flatzinc.document import Call, Variable
from cparena.backends.modelling.expressions import IntVar
from cparena.backends.modelling.search import Geometric, Luby, Phase

SELECTIONS = {
    "input_order": "input-order", "first_fail": "first-fail", "anti_first_fail": "anti-first-fail",
    "smallest": "smallest", "largest": "largest", "dom_w_deg": "dom/wdeg", "random_order": "random",
}  # fmt: skip
VALUE_ORDERS = {
    "indomain": "min", "indomain_min": "min", "indomain_max": "max", "indomain_median": "median",
    "indomain_middle": "middle", "indomain_random": "random", "indomain_split": "split",
    "indomain_reverse_split": "reverse-split", "indomain_interval": "interval",
    "outdomain_min": "outdomain-min", "outdomain_max": "outdomain-max",
}  # fmt: skip
_NEAREST = {"most_constrained": "first-fail", "occurrence": "dom/wdeg", "impact": "dom/wdeg"}


class Annotations:
    """`departures` says in words what is not followed as it is written."""

    def __init__(self, calls: Sequence[Call]) -> None:
        self.phases: list[tuple[list[Variable], str, str]] = []
        self.start: dict[Variable, int] = {}
        self.restarts: Luby | Geometric | None = None
        self.departures: list[str] = []
        for call in _flattened(calls):
            self._read(call)

    def _read(self, call: Call) -> None:
        match call.name, call.arguments:
            case "int_search" | "bool_search", (list(xs), Call(name=select), Call(name=value), *_):
                ours = SELECTIONS.get(select, _NEAREST.get(select, "input-order"))
                self.phases.append((_variables(xs), ours, VALUE_ORDERS.get(value, "min")))
                if select not in SELECTIONS:
                    self.departures.append(f"the selection {select} is replaced by {ours}")
                if value not in VALUE_ORDERS:
                    self.departures.append(f"the value order {value} is replaced by min")
            case "warm_start", (list(xs), list(values)):
                pairs = zip(xs, values, strict=False)
                self.start |= {x: v for x, v in pairs if type(x) is Variable and type(v) is int}
            case "restart_luby", (int(scale),) if scale > 0:
                self.restarts = Luby(scale)
            case "restart_geometric", (float(growth), int(first)) if first > 0 and 1 < growth < 1e6:
                self.restarts = Geometric(first, growth)
            case "restart_constant" | "restart_linear", (int(scale),) if scale > 0:
                self.restarts = Luby(scale)
                self.departures.append(f"{call.name} is replaced by restart_luby")
            case "restart_none", _:
                self.restarts = None
            case name, _:
                self.departures.append(f"the annotation {name} is ignored")

    def our_phases(self, terms: Sequence[IntVar]) -> list[Phase]:
        return [Phase([terms[x.number] for x in xs], *kind) for xs, *kind in self.phases]


def _variables(entries: list[Any]) -> list[Variable]:
    return [x for x in entries if type(x) is Variable]


def _flattened(calls: Sequence[Any]) -> Iterator[Call]:
    for call in calls:
        match call:
            case Call(name="seq_search" | "warm_start_array", arguments=[list(inner)]):
                yield from _flattened(inner)
            case Call():
                yield call
