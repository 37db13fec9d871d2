"""The order of a grid's runs. An instance that needs compiling gets that once, before its runs."""

from __future__ import annotations

import random
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from cparena.backends import Deadline, TimeUp
from cparena.experiments.console import note
from cparena.experiments.harness.entrants.program import Program
from cparena.experiments.harness.spec import Choice, Record, RunSpec
from cparena.models import HEURISTIC
from cparena.models.problem import Uncompiled

_CHECKING_SECONDS = 2  # for an instance; a fault that takes longer to find gets rows instead


def _to_compile(spec: RunSpec) -> tuple[str, str]:
    """It is the same for the runs that can share one compilation."""
    entrant = spec.entrant
    return spec.instance, "" if entrant is None or isinstance(entrant, Program) else entrant.version


def check_uncompiled(specs: Sequence[RunSpec]) -> None:
    """So that a slip in a file is named before any run."""
    for source in {_to_compile(spec): spec.source for spec in specs}.values():
        if isinstance(source, Uncompiled):
            with suppress(TimeUp), Deadline(_CHECKING_SECONDS).enforced():
                source.check()


class Schedule:
    """Shuffled, so that a drift in the machine's speed favours nobody."""

    def __init__(self, specs: Sequence[RunSpec]) -> None:
        self._random = random.Random(0)
        self.waiting: list[RunSpec] = []
        self._held: dict[tuple[str, str], list[RunSpec]] = defaultdict(list)
        self._compiling: dict[tuple[str, str], Record] = {}
        for spec in specs:
            is_held = isinstance(spec.source, Uncompiled)
            (self._held[_to_compile(spec)] if is_held else self.waiting).append(spec)
        no_solver = Choice(HEURISTIC, HEURISTIC, {})
        self.waiting += [
            replace(own[0], stage="compile", backend=no_solver) for own in self._held.values()
        ]
        self._random.shuffle(self.waiting)

    def rows_of(self, spec: RunSpec, record: Record) -> Iterator[tuple[RunSpec, Record]]:
        """What is to be stored. If compiling has failed, each run of the instance ends so."""
        if spec.stage == "run":
            if (first := self._compiling.get(_to_compile(spec))) is not None:
                record.reads = first.reads | record.reads
            if first is not None and spec.compile_seconds is not None:
                record.columns["compile_seconds"] = spec.compile_seconds
                used = (own.columns.get("cpu_seconds", 0) for own in (first, record))
                record.columns["cpu_seconds"] = sum(used)
            yield spec, record
        elif record.compiled is None or record.columns["status"] != "compiled":
            record.columns["compile_seconds"] = record.columns.get("seconds")
            yield from ((own, record) for own in self._held.pop(_to_compile(spec)))
        else:
            self._release(spec, record)

    def _release(self, spec: RunSpec, record: Record) -> None:
        assert record.compiled is not None
        source, described = record.compiled
        self._compiling[_to_compile(spec)] = replace(record, compiled=None)
        general = next(iter(described.values()))
        if caveats := general["caveats"]:
            note(f"{spec.instance}: {caveats}")
        seconds = record.columns["seconds"]
        for own in self._held.pop(_to_compile(spec)):
            ready = replace(own, source=source, description=described.get(own.model.name, general))
            if not isinstance(own.entrant, Program):  # for which only the checker needs it
                ready = replace(ready, compile_seconds=seconds)
            self.waiting.insert(self._random.randint(0, len(self.waiting)), ready)
