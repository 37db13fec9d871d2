"""The order of a grid's runs. An instance that needs compiling gets that once, before its runs."""

from __future__ import annotations

import random
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from cparena.backends import Deadline, TimeUp
from cparena.experiments.console import note
from cparena.experiments.harness.spec import Choice, Record, RunSpec
from cparena.models import HEURISTIC
from cparena.models.problem import Uncompiled

_CHECKING_SECONDS = 2  # for an instance; a fault that takes longer to find gets rows instead


def check_uncompiled(specs: Sequence[RunSpec]) -> None:
    """So that a slip in a file is named before any run."""
    for source in {spec.instance: spec.source for spec in specs}.values():
        if isinstance(source, Uncompiled):
            with suppress(TimeUp), Deadline(_CHECKING_SECONDS).enforced():
                source.check()


class Schedule:
    """Shuffled, so that a drift in the machine's speed favours nobody."""

    def __init__(self, specs: Sequence[RunSpec]) -> None:
        self._random = random.Random(0)
        self.waiting: list[RunSpec] = []
        self._held: dict[str, list[RunSpec]] = defaultdict(list)  # by instance
        self._compiling: dict[str, Record] = {}
        for spec in specs:
            is_held = isinstance(spec.source, Uncompiled)
            (self._held[spec.instance] if is_held else self.waiting).append(spec)
        no_solver = Choice(HEURISTIC, HEURISTIC, {})
        self.waiting += [
            replace(own[0], stage="compile", backend=no_solver) for own in self._held.values()
        ]
        self._random.shuffle(self.waiting)

    def rows_of(self, spec: RunSpec, record: Record) -> Iterator[tuple[RunSpec, Record]]:
        """What is to be stored. If compiling has failed, each run of the instance ends so."""
        if spec.stage == "run":
            if (first := self._compiling.get(spec.instance)) is not None:
                record.reads = first.reads | record.reads
                record.columns["compile_seconds"] = spec.compile_seconds
                used = (own.columns.get("cpu_seconds", 0) for own in (first, record))
                record.columns["cpu_seconds"] = sum(used)
            yield spec, record
        elif record.compiled is None or record.columns["status"] != "compiled":
            record.columns["compile_seconds"] = record.columns.get("seconds")
            yield from ((own, record) for own in self._held.pop(spec.instance))
        else:
            self._release(spec, record)

    def _release(self, spec: RunSpec, record: Record) -> None:
        assert record.compiled is not None
        source, described = record.compiled
        self._compiling[spec.instance] = replace(record, compiled=None)
        if caveats := described[spec.model.name]["caveats"]:
            note(f"{spec.instance}: {caveats}")
        seconds = record.columns["seconds"]
        for own in self._held.pop(spec.instance):
            description = described[own.model.name]
            ready = replace(own, source=source, description=description, compile_seconds=seconds)
            self.waiting.insert(self._random.randint(0, len(self.waiting)), ready)
