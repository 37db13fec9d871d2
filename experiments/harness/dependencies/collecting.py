"""From the notes of a finished run to the state in which it found each dependency."""

from __future__ import annotations

import json
import os
import time
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from cparena.experiments.harness.dependencies.recording import ARGUMENT, RECORDER, WRITTEN
from cparena.experiments.harness.dependencies.states import States, stamp
from cparena.experiments.storage.reads import Kind, Reads

CHANGED = "changed"  # while the run went on. Nothing is ever in this state


class Collector:
    """Made before the run. `named` has groups of words that may be the names of its files."""

    def __init__(self, states: States, named: Iterable[Sequence[str]]) -> None:
        self._states, self._start = states, time.time_ns()
        self._named = [
            {name: stamp(name) for name in group if os.path.isfile(name)}  # noqa: PTH113
            for group in named
        ]

    def reads(self, file: Path) -> Reads:
        lines = file.read_text(encoding="utf-8").split("\n")[:-1] if file.exists() else []
        notes = [json.loads(line) for line in [*RECORDER.notes, *lines]]
        seen = {path for kind, _, path, _ in notes if kind != Kind.PRESENCE}
        # A library may read in C, unseen. So a group counts whole if Python has opened none of it.
        for group in self._named:
            if seen.isdisjoint(map(os.path.abspath, group)):
                notes += [(Kind.FILE, name, name, then) for name, then in group.items()]
        made = self._made_by_programs(notes)
        outputs = made | {path for kind, _, path, _ in notes if kind == WRITTEN}
        found: Reads = {}
        for kind, name, path, then in notes:
            if kind == WRITTEN:
                made.add(path)  # what was read of it before still counts
            elif path not in (outputs if kind == Kind.PRESENCE else made):
                kind = Kind.FILE if kind == ARGUMENT else kind
                state = self._states.of((kind, name))
                found[kind, name] = CHANGED if _has_changed(kind, path, then) else state
        return found

    def _made_by_programs(self, notes: list[Any]) -> set[str]:
        """We do not see a program write, but only that a file is newer than the run."""
        if not any(kind in (Kind.PROGRAM, ARGUMENT) for kind, *_ in notes):
            return set()
        return {
            path
            for kind, _, path, then in notes
            if (kind == Kind.FILE and then is not None and then[-1] > self._start)
            or (kind == ARGUMENT and then != stamp(path))
        }


def _has_changed(kind: str, path: str, then: list[int] | None) -> bool:
    now = stamp(path) if path else None
    if kind == Kind.PRESENCE and now is not None and Path(path).is_dir():
        return then is None
    return now != then
