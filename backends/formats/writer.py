"""What the writers of MiniZinc and FlatZinc share. Each is a backend that collects text."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from cparena.backends.formats.flatzinc.annotations import SELECTIONS, VALUE_ORDERS
from cparena.backends.formats.names import Names
from cparena.backends.modelling.errors import Unsupported
from cparena.backends.modelling.expressions import IntVar
from cparena.backends.modelling.search import Geometric, Luby, Phase
from cparena.backends.solving.backend import Backend, Limits, Solutions, Task

_SELECTIONS = {ours: theirs for theirs, ours in SELECTIONS.items()}
_VALUE_ORDERS = {ours: theirs for theirs, ours in VALUE_ORDERS.items()}


class Goal(NamedTuple):
    """The objective in the model's own sense, times the scale that makes it whole."""

    maximizing: bool
    terms: Mapping[IntVar, int]
    constant: int
    scale: int = 1


def listed(entries: Iterable[object]) -> str:
    return f"[{', '.join(map(str, entries))}]"


def domain_text(x: IntVar) -> str:
    return f"{{{', '.join(map(str, x.domain))}}}" if x.has_holes else f"{x.low}..{x.high}"


class Writer(Backend):
    limits = Limits(value=2**62, coefficient=2**62, activity=2**62)

    def __init__(self, task: Task, options: Mapping[str, Any]) -> None:
        super().__init__(task, options)
        self.names = Names(list(task.variables))
        self.declarations: list[str] = []
        self.items: list[str] = []

    @abstractmethod
    def integer(self, x: IntVar) -> str: ...

    @abstractmethod
    def text(self, goal: Goal | None) -> str: ...

    @property
    def written(self) -> int:
        return len(self.items)

    def label(self, names: Mapping[int, str]) -> list[str]:
        """Give names to constraints, by their numbers. What it cannot, it gives back as notes."""
        for number, name in names.items():
            self.items[number] += f"  % {name}"
        return []

    def integers(self, xs: Iterable[IntVar]) -> str:
        return listed(map(self.integer, xs))

    def search(self) -> Solutions:
        raise Unsupported("a writer of files does not search")

    def search_annotations(self) -> str:
        """Of the phases that MiniZinc has words for."""
        if (strategy := self.task.strategy) is None:
            return ""
        phases = [
            f"int_search({self.integers(phase.variables)}, {_SELECTIONS[phase.select]}, "
            f"{_VALUE_ORDERS[phase.value]}, complete)"
            for phase in strategy.phases
            if isinstance(phase, Phase) and phase.variables
        ]
        notes = [f"seq_search({listed(phases)})"] if phases else []
        match strategy.restarts:
            case Luby(scale=scale):
                notes.append(f"restart_luby({scale})")
            case Geometric(first=first, growth=growth):
                notes.append(f"restart_geometric({float(growth)}, {first})")
        return "".join(f" :: {note}" for note in notes)
