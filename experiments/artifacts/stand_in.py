"""The process in which a study's command is started again, with this in the harness's place."""

from __future__ import annotations

import importlib
import os
import pickle
import runpy
import sys
from functools import cache
from pathlib import Path
from typing import Any, NoReturn

import pandas as pd

from cparena.backends.files import write_whole
from cparena.experiments.artifacts import inputs
from cparena.experiments.artifacts.checks import Check, carry_out
from cparena.experiments.artifacts.matching import Matcher, is_same_run
from cparena.experiments.artifacts.replaying import Answer, Command, Request
from cparena.experiments.artifacts.stored import StoredRow, has_runs, loaded_quietly, stored_rows
from cparena.experiments.harness import grid
from cparena.experiments.harness.dependencies.ledger import Ledger
from cparena.experiments.harness.dependencies.recording import RECORDER
from cparena.experiments.harness.plan import Plan
from cparena.experiments.harness.reuse import Fit, fit
from cparena.experiments.harness.spec import RunSpec
from cparena.experiments.storage.origins import Invocation
from cparena.experiments.storage.reads import VERSIONS

Pairs = list[tuple[RunSpec, StoredRow]]

_loaded = cache(loaded_quietly)


class _StandIn:
    def __init__(self, command: Command, request: Request, scratch: Path) -> None:
        self._command, self._request, self._scratch = command, request, scratch
        self._folders = [*filter(has_runs, request.folders)]
        self._rows = [row for folder in self._folders for row in stored_rows(folder)]
        self._matcher = Matcher(self._rows, command.place, command.home)
        self._answer = Answer()

    def __call__(self, plan: Plan, out: Path) -> pd.DataFrame | None:
        """The stored rows of the plan. Another study of the same script runs as it always does."""
        with RECORDER.unseen():
            pairs = list(self._matcher.namesakes(plan))
            if (checks := self._request.checks) is None:
                self._take_stock(plan, out, pairs)
                # A script may read more once its runs are done.
                is_done = len(self._answer.planned) == len(self._rows)
                is_done &= self._command.invocation.is_ours
            else:
                self._audit(checks, pairs)
                is_done = len(self._answer.rulings) == len(checks)
            self.save()
            if is_done:
                self._leave()
            return self._stored(pairs, out)

    def _audit(self, checks: list[Check], pairs: Pairs) -> None:
        specs = {row.id: spec for spec, row in pairs if self._matcher.is_same_model(spec, row)}
        self._answer.stale |= {row.id for _, row in pairs} - specs.keys()
        places = {id(own): k for k, own in enumerate(checks) if k not in self._answer.rulings}
        due = [
            (own, specs[own.row.id]) for own in checks if id(own) in places and own.row.id in specs
        ]
        for check, ruling in carry_out(due, self._request.jobs, self._request.seconds):
            self._answer.rulings[places[id(check)]] = ruling

    def _take_stock(self, plan: Plan, out: Path, pairs: Pairs) -> None:
        answer, ledgers = self._answer, {own: Ledger(own, False) for own in self._folders}
        if not self._command.invocation.is_ours:
            answer.outs.add(out.resolve())
        inputs.note_plan(plan, answer)
        for spec, row in (pair for pair in pairs if is_same_run(*pair)):
            found = fit(row.cells, spec, ledgers[row.folder])
            answer.has_other_versions |= found in (Fit.OTHER_VERSION, Fit.UNKNOWN)
            if found is Fit.EDITED:
                answer.stale.add(row.id)
                changes = ledgers[row.folder].changes(row["reads"])
                names = {name for kind, name in changes if kind not in VERSIONS}
                answer.changed |= names or {f"{row['model']} or {row['instance']}"}
            elif found is not Fit.OTHER_SETTING:
                answer.planned.add(row.id)

    def _stored(self, pairs: Pairs, out: Path) -> pd.DataFrame | None:
        own = {
            id(spec): row
            for spec, row in pairs
            if is_same_run(spec, row) and self._matcher.is_same_model(spec, row)
        }
        if own:
            every = pd.concat(map(_loaded, {row.folder for row in own.values()}))
            by_key = every.drop_duplicates("key").set_index("key", drop=False)
            return by_key.loc[[row["key"] for row in own.values()]].reset_index(drop=True)
        if out.resolve() in self._folders:
            return _loaded(out.resolve()).copy()
        return _loaded(self._folders[0])[:0] if self._command.invocation.is_ours else None

    def save(self) -> None:
        answer = self._answer
        if self._request.checks is None:
            inputs.note_this_process(answer)
            others = (own for own in answer.outs if own not in self._folders and has_runs(own))
            ids = answer.planned | answer.stale
            rows = [row for row in self._rows if row.id in ids]
            rows += [row for folder in others for row in stored_rows(folder)]
            for folder in {row.folder for row in rows}:
                inputs.note_runs(folder, (x["reads"] for x in rows if x.folder == folder), answer)
        write_whole(self._scratch / "answer", pickle.dumps(answer))

    def _leave(self) -> NoReturn:
        os._exit(0)  # a script or a notebook could catch an exception


def _start(invocation: Invocation, out: Path) -> None:
    kind, target, arguments = invocation.kind, invocation.target, list(invocation.arguments)
    sys.argv = [target, *arguments, *["--out", str(out)] * invocation.is_ours]
    if kind == "cparena":
        sys.argv.insert(0, "cparena")
        runpy.run_module("cparena.experiments", run_name="__main__")
    elif kind == "script":
        sys.path.insert(0, str(Path(target).resolve().parent))
        runpy.run_path(str(Path.cwd() / target), run_name="__main__")
    elif kind == "notebook":
        sys.path.insert(0, "")
        ipython: Any = importlib.import_module("IPython.core.interactiveshell")
        ipython.InteractiveShell.instance().safe_execfile_ipy(target, raise_exceptions=True)
    else:
        sys.path.insert(0, str(Path.cwd()))
        name = f"cparena.experiments.{target}" if invocation.is_ours else target
        runpy.run_module(name, run_name="__main__", alter_sys=True)


def main(scratch: Path) -> None:
    command, request = pickle.loads((scratch / "request").read_bytes())
    grid.stand_in = stand_in = _StandIn(command, request, scratch)
    try:
        with RECORDER.recording():
            _start(command.invocation, scratch / "out")
    finally:
        stand_in.save()


if __name__ == "__main__":
    main(Path(sys.argv[1]))
