"""Runs neighbourhood search on sequences: its cooling, its reports, and attempts at a proof."""

from __future__ import annotations

import math
from time import monotonic
from typing import TYPE_CHECKING

from cparena.backends.modelling.errors import TimeUp
from cparena.backends.modelling.search import InsertionLns, Insertions
from cparena.backends.native.bits import INFINITE
from cparena.backends.native.sequence.lns import SequenceLns
from cparena.backends.solving.backend import Solutions

if TYPE_CHECKING:
    from cparena.backends.native.backend import Native

_BATCH = 20  # rounds between looks at the clock
_REPORTING_SHARE = 0.05  # of the time, since each report is checked in Python
_CYCLE = 50_000  # rounds of one cooling, where there is no time limit


def improve_sequences(native: Native, phase: Insertions, settings: InsertionLns) -> Solutions:
    task, handles = native.task, native.domains.handles
    lns = SequenceLns(
        native.engine, native.poster.sequences.brancher(phase, task.seed), len(phase.requests),
        settings, native.objective(), {handles[x]: w for x, w in (task.objective or {}).items()},
        [handles[x] for x in task.variables],
    )  # fmt: skip

    def take_best() -> None:
        if task.best is not None:
            lns.start_from([s.read(task.start.__getitem__) for s in phase.sequences], task.best)

    take_best()
    hot, cold = settings.temperatures
    started, duration = monotonic(), task.deadline.remaining
    # Complete search has a chance only on small models, so its share of the time falls fast.
    proof_share = min(0.5, (8 / max(len(phase.requests), 1)) ** 2) * settings.proves
    proving, proof_failures, next_report, known = 0.0, 100, started, 0
    try:
        while True:
            if known < len(handles):  # a cut can bring variables
                known = len(handles)
                lns.complete_with(native.completing_branchers())
            spent = monotonic() - started
            progress = spent / duration if math.isfinite(duration) else lns.rounds / _CYCLE % 1
            lns.temperature = hot * (cold / hot) ** progress
            stop: BaseException | None = None
            try:
                lns.run(_BATCH if task.best is not None else 1)
            except (TimeUp, KeyboardInterrupt) as error:
                stop = error
            proof_is_due = lns.rounds >= _BATCH and proving < proof_share * spent
            urgent = stop or proof_is_due or lns.best == native.bound
            if lns.values is not None and (urgent or monotonic() >= next_report):
                reported, values, lns.values = monotonic(), lns.values, None
                yield values
                next_report = reported + (monotonic() - reported) / _REPORTING_SHARE
                lns.best = INFINITE if task.best is None else task.best  # a cut may have barred it
            if stop:
                raise stop
            if not native.settle_root() or (task.best is not None and task.best == native.bound):
                return True
            if proof_is_due:
                began, before = monotonic(), task.best
                if (yield from native.depth_first(proof_failures)):
                    return True
                proving += monotonic() - began
                proof_failures *= 2
                if task.best != before:
                    take_best()
    finally:
        native.tally(nodes=lns.tree.nodes, failures=lns.tree.failures, neighbourhoods=lns.rounds)
