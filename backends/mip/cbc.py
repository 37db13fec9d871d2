"""The CBC that PuLP bundles. PuLP writes the model; we run the process, to be able to stop it.

CBC 2.10.3 can claim a false optimum or infeasibility when it preprocesses, and can crash on an
infeasible model when it does not. So it runs without, and with it only after a crash.
"""

from __future__ import annotations

import errno
import os
import re
import signal
import sys
import tempfile
import threading
from collections.abc import Iterable
from pathlib import Path
from time import monotonic
from typing import Any, ClassVar

import pulp

from cparena.backends.mip.program import MipBackend, Points
from cparena.backends.modelling.collector import collector_paused
from cparena.backends.modelling.errors import SolverError
from cparena.backends.modelling.expressions import IntVar
from cparena.backends.solving.disk import require_room
from cparena.backends.solving.workers import GRACE, start_tied


class Cbc(MipBackend):
    defaults: ClassVar = {"cuts": "on", "heuristics": "on"}
    choices: ClassVar = {"cuts": ("on", "off", "root"), "heuristics": ("on", "off")}

    follows = frozenset({"start"})

    @property
    def _has_cutoff(self) -> bool:
        """It then needs no starting solution."""
        return self.task.best is not None and self.task.objective is not None

    def spare_variables(self) -> Iterable[IntVar]:
        hinted = () if self._has_cutoff else self.task.start
        return self.spelled.difference(hinted, self.task.fixed)

    def points(self) -> Points:
        with tempfile.TemporaryDirectory(prefix="cparena-cbc-") as name:
            folder = Path(name)
            started = monotonic()
            self._write(folder)
            self.charge_loading(monotonic() - started)
            for preprocess in ("off", "on"):
                self.task.deadline.check()
                interrupted = self._run(folder, preprocess)
                headline, values = self._read(folder)
                if values is not None:
                    yield values
                if interrupted:
                    raise KeyboardInterrupt
                if self.task.deadline.passed():
                    return False  # cut short, it can report a feasible model as infeasible
                if headline.startswith(("Infeasible", "Integer infeasible")):
                    return True
                if headline:
                    return headline.startswith("Optimal") and preprocess == "off"
            log = (folder / "log").read_text(errors="replace")
            raise SolverError(f"CBC crashed, with and without preprocessing:\n{log[-1000:]}")

    @collector_paused()
    def hand_over(self) -> Any:
        task, program = self.task, self.form.program
        kinds = [pulp.LpInteger] * len(program.costs)
        for number in program.continuous:
            kinds[number] = pulp.LpContinuous
        problem = pulp.LpProblem("model", pulp.LpMinimize)
        columns = [
            problem.add_variable(f"X{number:07}", *facts)
            for number, facts in enumerate(zip(program.lows, program.highs, kinds, strict=True))
        ]
        # Every column goes into the objective, or one in no row would be left out.
        costs = list(zip(columns, program.costs, strict=True))
        problem.setObjective(pulp.LpAffineExpression(costs))
        for number, row in enumerate(program.rows):
            task.deadline.check()
            terms = [
                (columns[i], weight) for i, weight in zip(row.columns, row.weights, strict=True)
            ]
            sense = pulp.LpConstraintEQ if row.is_equation else pulp.LpConstraintLE
            problem.addConstraint(pulp.LpConstraint(terms, sense, f"R{number:07}", row.bound))
        return problem

    def _write(self, folder: Path) -> None:
        task = self.task
        with task.deadline.enforced():
            self.hand_over().writeMPS(str(folder / "model.mps"))
        start = {} if self._has_cutoff else self.start()
        lines = [f"{k} X{k:07} {value} 0" for k, value in start.items()]
        (folder / "start").write_text(
            "\n".join(["Stopped on time - objective value 0", *lines, ""])
        )

    def _command(self, preprocess: str) -> list[str]:
        task = self.task
        settings: dict[str, Any] = {
            "timeMode": "elapsed",
            "seconds": min(task.deadline.remaining, 1e8),
            "ratioGap": 0,
            "integerTolerance": self.integrality_tolerance,
            "randomSeed": task.seed + 1,  # 0 would mean the time of day
            "randomCbcSeed": task.seed + 1,
        }
        if preprocess == "off":
            settings["preprocess"] = "off"
        if task.threads > 1:
            settings["threads"] = task.threads
        for name, value in self.options.items():
            if value != self.defaults[name]:
                settings[f"{name}OnOff"] = value
        if self._has_cutoff:
            settings["cutoff"] = (task.best or 0) - self.form.offset - 0.5
        elif task.start:
            settings["mipStart"] = "start"
        words = [word for name, value in settings.items() for word in (f"-{name}", str(value))]
        binary = pulp.PULP_CBC_CMD.pulp_cbc_path
        return [binary, "model.mps", *words, "-solve", "-solution", "solution"]

    def _run(self, folder: Path, preprocess: str) -> bool:
        """Run CBC to its end or the deadline. True if Ctrl-C stopped it."""
        interrupted = False
        with (folder / "log").open("wb") as log:
            process = start_tied(self._command(preprocess), cwd=folder, stdout=log, stderr=log)
        # `Popen.wait` with a timeout polls in steps of up to 50 ms, which would count as solving.
        ended = threading.Event()

        def wait() -> None:
            process.wait()
            ended.set()

        threading.Thread(target=wait, daemon=True).start()
        try:
            try:
                ended.wait(min(self.task.deadline.remaining + GRACE / 2, 1e8))
            except KeyboardInterrupt:
                interrupted = True
            if not ended.is_set() and sys.platform != "win32":
                process.send_signal(signal.SIGINT)  # makes it write its best solution
                ended.wait(1.0 if interrupted else GRACE)
        finally:
            process.kill()
            ended.wait()
        if process.returncode == -getattr(signal, "SIGXFSZ", 0) != 0:
            raise OSError(errno.EFBIG, os.strerror(errno.EFBIG), str(folder))
        require_room(folder)  # CBC leaves its files cut short without a word
        if process.returncode:
            (folder / "solution").unlink(missing_ok=True)
        return interrupted

    def _read(self, folder: Path) -> tuple[str, list[float] | None]:
        """The first line of the solution file, and the values if they are an integer solution."""
        if not (folder / "solution").exists():
            return "", None
        log = (folder / "log").read_text(errors="replace")
        if nodes := re.search(r"Enumerated nodes:\s+(\d+)", log):
            self.tally(nodes=int(nodes[1]))
        headline, *lines = (folder / "solution").read_text().splitlines()
        stopped = headline.startswith("Stopped")
        if stopped and (bound := re.search(r"Lower bound:\s+(-?[\d.]+)\s", log)):
            self.record_bound(float(bound[1]) - 1e-3)
        if not (stopped or headline.startswith("Optimal")) or "no integer solution" in headline:
            return headline, None
        if stopped and "Objective value:" not in log:
            return headline, None
        values = [0.0] * len(self.form.columns)
        for line in lines:
            _, name, value, *_ = line.replace("**", "").split()
            values[int(name[1:])] = float(value)
        return headline, values
