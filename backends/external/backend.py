"""Writes the model as MiniZinc, and has MiniZinc compile it for a solver and run that."""

from __future__ import annotations

import json
import math
import re
import tempfile
from collections.abc import Generator, Mapping, Sequence
from contextlib import closing
from pathlib import Path
from time import monotonic
from typing import Any, ClassVar

from cparena.backends.external import flags as own_flags
from cparena.backends.external.output import output_fault
from cparena.backends.external.process import stream
from cparena.backends.formats.minizinc.writing import MiniZincWriter
from cparena.backends.formats.writer import Goal
from cparena.backends.modelling.errors import SolverError
from cparena.backends.modelling.expressions import IntVar
from cparena.backends.modelling.search import Phase
from cparena.backends.solving.backend import Limits, SafeRange, Solutions, Task, next_or_end
from cparena.backends.solving.disk import require_room
from cparena.backends.solving.minizinc_program import (
    announce_solver,
    find_minizinc,
    find_solver,
    safe_flags,
)

OLD_GECODE = Path(__file__).parent / "old_gecode"  # its library predates the `fzn_` files
# Gecode 6.2 reifies this fully, and so loses solutions.
_HALF_REIFIED_CLAUSE = (
    "predicate bool_clause_imp(array[int] of var bool: as, array[int] of var bool: bs, "
    "var bool: r) = bool_clause(as, bs ++ [r]);"
)
_PROOFS = ("ALL_SOLUTIONS", "OPTIMAL_SOLUTION", "UNSATISFIABLE")
_EARLY = 0.05  # seconds before our deadline, at which MiniZinc's clock may have cut its solver off
_NO_COUNT = re.compile("^objective|Time$|^time$|Mem$|[Ss]eed$|^nSolutions$")  # of its statistics
# What the standard requires of a solver. Others it may replace, with or without a word.
_SURE_SELECTIONS = ("input-order", "first-fail", "anti-first-fail", "smallest", "largest")
_SURE_VALUE_ORDERS = ("min", "max", "split", "reverse-split")
# MiniZinc makes big-M rows for a MIP solver that we do not see, and their constants are products.
_FLOATING = SafeRange(value=100, coefficient=100, activity=5000, cost=10**4, objective=10**6)


class MiniZinc(MiniZincWriter):
    """`solver` is an id or the path of a `.msc` file. `free` lets it depart from the search.

    `flags` are the solver's own.
    """

    limits = Limits(value=5 * 10**8, coefficient=5 * 10**8, activity=10**9)  # for 32-bit solvers
    defaults: ClassVar[Mapping[str, Any]] = {"solver": "", "free": False, "flags": []}
    takes_fixings = True
    fixed_solver: ClassVar[str] = ""

    @classmethod
    def check_options(cls, options: Mapping[str, Any]) -> None:
        words = own_flags.as_words(options.get("flags", []))
        super().check_options({k: words if k == "flags" else own for k, own in options.items()})
        own_flags.check_choices(words, find_solver(options.get("solver", cls.fixed_solver)))

    def __init__(self, task: Task, options: Mapping[str, Any]) -> None:
        super().__init__(task, options)
        self.solver = find_solver(self.options.get("solver", self.fixed_solver))
        announce_solver(self.solver)
        self._flags = own_flags.as_words(self.options.get("flags", []))
        self.unsound = own_flags.unsound_reason(self._flags)
        is_gecode = self.solver["id"] == "org.gecode.gecode"
        self._is_old_gecode = is_gecode and self.solver["version"].startswith("6.2")
        self._optimises = True  # whether the compiler may simplify the flat model
        is_mip, strategy = "mip" in self.solver.get("tags", ()), task.strategy
        if is_mip:
            self.safe_range = _FLOATING  # type: ignore[misc]
            self.takes_symmetry_breaking = False
        if self.solver["id"].endswith(".gurobi") and self.solver["version"].startswith("14."):
            self.defect = "the presolve of Gurobi 14 can lose solutions"
        self._is_free = self.options["free"] or (strategy is not None and strategy.mode == "free")
        self.followed = {"callback"} if {"-a", "-i"} & set(self.solver["stdFlags"]) else set()
        if strategy and not (self._is_free or is_mip or strategy.binding or strategy.restarts):
            is_plain = not strategy.last_conflict and not strategy.restart_on_solution
            if is_plain and not self._flags and all(map(_is_sure, strategy.phases)):
                self.followed.add("search")

    def search(self) -> Solutions:
        task, bounds = self.task, []
        if task.objective is not None and task.best is not None:
            bounds.append(f"constraint objective < {task.best};")
        bounds += [f"constraint {self.integer(x)} = {value};" for x, value in task.fixed.items()]
        goal = None if task.objective is None else Goal(False, task.objective, 0)
        flags = [] if goal is None else ["-i" if "-i" in self.solver["stdFlags"] else "-a"]
        return self._run(goal, bounds, flags)

    def enumerate(self, over: Sequence[IntVar]) -> Solutions | None:
        return self._distinct(over) if "-a" in self.solver["stdFlags"] else None

    def _distinct(self, over: Sequence[IntVar]) -> Solutions:
        wanted, seen = set(over), set[tuple[int, ...]]()
        places = [place for place, x in enumerate(self.task.variables) if x in wanted]
        with closing(self._run(None, [], ["-a"])) as found:
            while not isinstance(values := next_or_end(found), bool):
                if (key := tuple([values[place] for place in places])) not in seen:
                    seen.add(key)
                    yield values
        return values

    def _command(self, flags: list[str]) -> list[str]:
        task, solver = self.task, self.solver
        wanted = {flag: [flag] for flag in [*flags, *["-f"] * self._is_free]}
        wanted["-r"] = ["-r", str(task.seed + 1)]  # to some, 0 means the time of day
        if task.threads > 1:
            wanted["-p"] = ["-p", str(task.threads)]
        words = [word for flag, own in wanted.items() if flag in solver["stdFlags"] for word in own]
        if math.isfinite(seconds := task.deadline.remaining):
            words += ["--time-limit", str(min(math.ceil(1000 * seconds) + 1, 2**31 - 1))]
        words += ["-I", str(OLD_GECODE)] * self._is_old_gecode + ["-O0"] * (not self._optimises)
        words += own_flags.for_minizinc(self._flags, solver)
        general = ["--json-stream", "--statistics", "--non-unique", "--solver", solver["choice"]]
        general += ["--output-raw", "raw"]
        return [find_minizinc(), *general, *safe_flags(), *words, "model.mzn"]

    def _run(self, goal: Goal | None, more: list[str], flags: list[str]) -> Solutions:
        more = more + [_HALF_REIFIED_CLAUSE] * self._is_old_gecode
        try:
            return (yield from self._run_once(goal, more, flags))
        except json.JSONDecodeError:
            # MiniZinc 2.6 can simplify a variable away, and then prints its name for its value.
            if not self._optimises:
                raise SolverError(
                    "MiniZinc printed a solution that is no list of numbers"
                ) from None
            self._optimises = False
            return (yield from self._run_once(goal, more, flags))

    def _run_once(self, goal: Goal | None, more: list[str], flags: list[str]) -> Solutions:
        started, status, errors, has_found = monotonic(), "", list[str](), False
        output = f"output [show({self.integers(self.task.variables)})];"
        with tempfile.TemporaryDirectory(prefix="cparena-minizinc-") as name:
            folder = Path(name)
            (folder / "model.mzn").write_text(self.text(goal, [*more, output]), encoding="ascii")
            run = stream(self._command(flags), folder, self.task.deadline)
            with closing(self._charged(run, started)) as messages:
                for message in messages:
                    match message.get("type"):
                        case "solution":
                            has_found = True
                            yield json.loads(message["output"]["raw"])
                        case "status":
                            status = message["status"]
                        case "error":
                            errors.append(f"{message.get('what')}: {message.get('message')}")
                        case "exit" if message["status"] or status == "ERROR" or errors:
                            require_room(folder)
                            if self.task.deadline.passed():
                                return False
                            log = (folder / "log").read_text(errors="replace")[-1000:]
                            cause = " ".join([*errors, log]).strip() or "it gave no cause"
                            raise SolverError(f"{self.solver['name']} failed: {cause}")
            is_on_time = not self.task.deadline.passed(-_EARLY)
            if fault := output_fault(folder / "raw", status, has_found, is_on_time):
                raise SolverError(f"{self.solver['name']} failed: {fault}")
        return status in _PROOFS

    def _charged(
        self, messages: Generator[dict[str, Any]], started: float
    ) -> Generator[dict[str, Any]]:
        """Until the compiler has reported, the time is lowering."""
        is_compiling, counts = True, dict[str, int]()
        try:
            with closing(messages):
                for message in messages:
                    figures = message.get("statistics", {})
                    if is_compiling and ("flatTime" in figures or message.get("type") == "status"):
                        is_compiling = False
                        self.charge_loading(monotonic() - started)
                    counts |= {} if "flatTime" in figures else _counts_in(figures)
                    yield message
        finally:
            self.tally(**counts)
            if is_compiling:
                self.charge_loading(monotonic() - started)


def _counts_in(figures: Mapping[str, Any]) -> dict[str, int]:
    """The whole numbers among a solver's statistics, with `peakDepth` as `peak_depth`."""
    return {
        re.sub(r"(?<=[a-z])(?=[A-Z])", "_", name).lower(): value
        for name, value in figures.items()
        if type(value) is int and not _NO_COUNT.search(name)
    }


def _is_sure(phase: object) -> bool:
    return (
        isinstance(phase, Phase)
        and phase.select in _SURE_SELECTIONS
        and phase.value in _SURE_VALUE_ORDERS
    )


class Gecode(MiniZinc):
    defaults: ClassVar[Mapping[str, Any]] = {"free": False, "flags": []}
    fixed_solver = "gecode"


class Chuffed(MiniZinc):
    defaults: ClassVar[Mapping[str, Any]] = {"free": False, "flags": []}
    fixed_solver = "chuffed"
