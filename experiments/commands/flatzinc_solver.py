"""`fzn-cparena`: any backend as a FlatZinc solver, with the standard's flags and output."""

from __future__ import annotations

import argparse
import signal
import sys
from collections.abc import Mapping, Sequence
from contextlib import closing, suppress
from pathlib import Path

from cparena import backends
from cparena.backends import Assignment, Deadline, Interrupted, IntVar, Model, Status
from cparena.backends.formats import (
    Annotations,
    Document,
    FormatError,
    Variable,
    fill_model,
    read_document,
)
from cparena.models import Violation
from cparena.models.flatzinc.check import check
from cparena.models.flatzinc.solutions import solution_of

SOLUTION, COMPLETE = "-" * 10, "=" * 10
_ERRORS = (
    OSError, FormatError, Violation, backends.OptionError, backends.Unsupported,
    backends.SolverError,
)  # fmt: skip


class _Enough(KeyboardInterrupt):
    """As many solutions as were asked for."""


def _natural(word: str) -> int:
    if (number := int(word)) < 0:
        raise argparse.ArgumentTypeError(f"{word} is negative")
    return number


def _arguments(words: Sequence[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser("fzn-cparena", description="Solve a FlatZinc file.")
    add = parser.add_argument
    add("file", type=Path)
    add("-a", "--all-solutions", action="store_true", help="all solutions, or each better one")
    add("-i", "--intermediate", action="store_true", help="each better solution")
    add("-n", "--num-solutions", type=_natural, default=0, metavar="N", help="stop after N")
    add("-f", "--free-search", action="store_true", help="take the annotations as mere advice")
    add("-s", "--statistics", action="store_true", help="print counts and times")
    add("-v", "--verbose", action="store_true", help="print progress to standard error")
    add("-t", "--time-limit", type=_natural, default=0, metavar="MS", help="reading included")
    add("-r", "--random-seed", type=int, default=0, metavar="SEED")
    add("-p", "--parallel", type=_natural, default=1, metavar="N", help="threads")
    add("--backend", "-b", default="native", help="one that `cparena list` shows")
    return parser.parse_args(words)


def _word(value: object) -> str:
    if isinstance(value, range):
        return f"{value.start}..{value.stop - 1}"
    return f"{{{', '.join(map(str, sorted(value)))}}}" if type(value) is frozenset else str(value)


def _shown(document: Document, values: Sequence[int]) -> str:
    lines = []
    for name, (entries, shape, is_boolean) in (document.outputs | document.constant_sets).items():
        own = (values[x.number] if isinstance(x, Variable) else x for x in entries)
        text = ", ".join(("false", "true")[v] if is_boolean else _word(v) for v in own)
        if shape is not None:
            ranges = "".join(f"{side.start}..{side.stop - 1}, " for side in shape)
            text = f"array{len(shape)}d({ranges}[{text}])"
        lines.append(f"{name} = {text};")
    return "\n".join([*lines, SOLUTION, ""])


class _Run:
    def __init__(self, flags: argparse.Namespace) -> None:
        self.flags = flags
        self.model = Model(Deadline(flags.time_limit / 1000 or None))
        self.statistics: Mapping[str, float] = {}
        self.found = 0
        self.taken: Assignment | None = None  # the last, unless a signal came while it was checked
        self.unprinted = ""
        self.is_complete = False

    def perform(self) -> None:
        flags, m = self.flags, self.model
        with m.deadline.enforced():
            document = read_document(flags.file)
            terms = fill_model(m, document, flags.free_search)
        for departure in dict.fromkeys(Annotations(document.annotations).departures):
            print(f"Warning: {departure}", file=sys.stderr)
        threads = max(flags.parallel, 1)
        if m.objective is None and (flags.all_solutions or flags.num_solutions > 1):
            outputs = (x for own in document.outputs.values() for x in own.entries)
            over = [terms[x.number] for x in outputs if isinstance(x, Variable)]
            walk = backends.solutions(
                m, flags.backend, over, seed=flags.random_seed, threads=threads
            )
            self.statistics = walk.statistics
            with closing(walk):
                for solution in walk:
                    self._take(document, terms, solution)
            self.is_complete = walk.complete
            return
        m.on_improvement(lambda solution: self._take(document, terms, solution))
        try:
            result = backends.solve(m, flags.backend, seed=flags.random_seed, threads=threads)
        except Interrupted as stop:
            result = stop.result
        if result.solution is not None and result.solution is not self.taken:
            with suppress(_Enough):
                self._take(document, terms, result.solution)
        if result.reason:
            print(f"Warning: {result.reason}", file=sys.stderr)
        self.is_complete = result.status in (Status.OPTIMAL, Status.INFEASIBLE)
        figures = {"objective": result.objective, "objectiveBound": result.bound}
        self.statistics = {
            **result.statistics,
            **{name: value for name, value in figures.items() if value is not None},
            "initTime": round(m.deadline.elapsed - result.solving_seconds, 6),
            "solveTime": round(result.solving_seconds, 6),
        }

    def _take(self, document: Document, terms: Sequence[IntVar], solution: Assignment) -> None:
        flags, values = self.flags, [solution.values[x] for x in terms]
        objective = check(document, solution_of(document, values, solution.left_out))
        self.unprinted = _shown(document, values)
        self.found, self.taken = self.found + 1, solution
        if flags.verbose:
            print(f"{self.model.deadline.elapsed:.3f} s: objective {objective}", file=sys.stderr)
        if objective is None or flags.all_solutions or flags.intermediate or flags.num_solutions:
            self._print_solution()
        if self.found == flags.num_solutions:
            raise _Enough

    def _print_solution(self) -> None:
        text, self.unprinted = self.unprinted, ""
        print(text, end="", flush=True)

    def conclude(self) -> None:
        self._print_solution()
        if self.is_complete:
            print(COMPLETE if self.found else "=====UNSATISFIABLE=====")
        elif not self.found:
            print("=====UNKNOWN=====")
        if self.flags.statistics:
            elapsed = round(self.model.deadline.elapsed, 6)
            figures = {"solveTime": elapsed, **self.statistics, "solutions": self.found}
            lines = (f"%%%mzn-stat: {name}={value}" for name, value in figures.items())
            print(*lines, "%%%mzn-stat-end", sep="\n")
        sys.stdout.flush()


def _stop(*_: object) -> None:
    """Once, since MiniZinc repeats its signal, and the best solution is still to be printed."""
    for kind in (signal.SIGINT, signal.SIGTERM):
        signal.signal(kind, signal.SIG_IGN)
    raise KeyboardInterrupt


def run(words: Sequence[str] | None = None) -> int:
    """Gives the exit status."""
    solver = _Run(_arguments(words))
    try:
        with suppress(KeyboardInterrupt, backends.TimeUp):
            solver.perform()
        solver.conclude()
    except BrokenPipeError:
        return 0
    except _ERRORS as error:
        print("=====ERROR=====")
        print(f"fzn-cparena: {error}", file=sys.stderr)
        return 1
    return 0


def main() -> None:
    for kind in (signal.SIGINT, signal.SIGTERM):
        signal.signal(kind, _stop)
    sys.exit(run())


if __name__ == "__main__":
    main()
