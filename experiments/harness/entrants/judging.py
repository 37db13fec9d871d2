"""One run of a program: each of its answers is checked, and its claims become a row."""

from __future__ import annotations

import pickle
import signal
import tempfile
from collections import deque
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path
from typing import Any

from cparena.backends import Deadline, SolverError, Status, WrongAnswer
from cparena.backends.solving.workers import GRACE, Send
from cparena.experiments.harness.dependencies.recording import RECORDER
from cparena.experiments.harness.entrants.claims import Answer, Claims, LineReader, by_pattern
from cparena.experiments.harness.entrants.command import Parser
from cparena.experiments.harness.entrants.open_problem import OpenProblem, as_solution
from cparena.experiments.harness.entrants.process import Ending, Process
from cparena.experiments.harness.entrants.program import Program
from cparena.experiments.storage.columns import UNCHECKED_ANSWER
from cparena.experiments.storage.rounding import rounds_to
from cparena.models import InputError, Problem, Solution, Source, Violation
from cparena.models.files import JsonDocument, to_json
from cparena.models.files.plain_json import plain
from cparena.models.problem import Sense
from cparena.models.solving import check_finally

_MOST_WAITING = 1000  # claims that await the checker; older ones make way
_VERDICTS = (10, 20, 30)  # the exit statuses by which SAT and MaxSAT solvers answer
_POLL = 0.02


def run_program(
    program: Program, problem: Problem[Any], instance: Any, seed: int, limit: float, send: Send
) -> dict[str, Any]:
    """The columns of its row. A thread reads, so that the checker is in none of its times."""
    judge = _Judge(problem, instance, sense_of(program, problem, instance), send)
    parse = program.parse
    function = pickle.loads(parse.parcel) if isinstance(parse, Parser) else None
    reader = LineReader(judge.sense, by_pattern(parse) if isinstance(parse, str) else function)
    waiting: deque[Claims] = deque(maxlen=_MOST_WAITING)
    with RECORDER.unseen():  # its own files are in the run's key already
        launch = program.launch(Path(tempfile.mkdtemp()), seed, limit)
    RECORDER.note_arguments(launch.others, launch.folder)
    with RECORDER.unseen():
        process = Process(launch)
    deadline = Deadline(limit)
    send(("started", 0))

    def on_line(line: str) -> None:
        if reader.read(line, deadline.elapsed):
            waiting.append(reader.claims)

    with ThreadPoolExecutor(1) as pool:
        reading = pool.submit(process.follow, deadline, GRACE * program.is_told_its_limit, on_line)
        try:
            while not reading.done():
                if waiting:
                    judge.take(waiting.popleft())
                else:
                    wait([reading], _POLL)
        finally:
            process.signal(signal.SIGKILL)
    send(("reading", None))  # the program has ended, so the checker may take its time
    while waiting and not deadline.passed(3 * GRACE):
        judge.take(waiting.popleft())
    judge.take(reader.claims)
    return judge.conclude(reader.claims, reading.result()) | {"counters": reader.counters}


def sense_of(program: Program, problem: Problem[Any], instance: Any) -> Sense:
    sense = program.sense or problem.sense_of("", instance)
    return "min" if sense == "model" else sense


class _Judge:
    def __init__(self, problem: Problem[Any], instance: Any, sense: Sense, send: Send) -> None:
        self.problem, self.instance, self.sense, self.send = problem, instance, sense, send
        self.sign = -1 if sense == "max" else 1
        self.has_checker = not isinstance(problem, OpenProblem) or problem.measure is not None
        self.best: Answer | None = None
        self._is_checked = False
        self._last = Claims()
        self._tell(self.has_checker)

    def _tell(self, is_checked: bool) -> None:
        """At once, so that the row says it even if the run is killed."""
        cause = "it printed no `solution`" if self.has_checker else "the study has no checker"
        warning = f"A program's answers are {UNCHECKED_ANSWER}, since {cause}"
        texts = ("", "") if is_checked else (UNCHECKED_ANSWER, warning)
        self.send(("columns", {"sense": self.sense, "answer": texts[0], "warning": texts[1]}))

    def take(self, claims: Claims) -> None:
        if claims.answer is not None and claims.answer is not self._last.answer:
            self._offer(claims.answer)
        if claims.bound is not None and claims.bound != self._last.bound:
            self.send(("bound", (claims.seconds, claims.bound)))
        self._last = claims

    def _offer(self, answer: Answer) -> None:
        is_checked = self.has_checker and answer.solution is not None
        solution, objective = self._check(answer) if is_checked else _as_printed(answer)
        if self.sense == "satisfy":
            objective = None
        elif objective is None:
            raise SolverError(
                "a solution has no `objective`. If none has, give the sense `satisfy`"
            )
        gain = (
            1 if self.best is None else self.sign * ((self.best.objective or 0) - (objective or 0))
        )
        # The objective that a program prints may be rounded, and the checker's is not.
        is_same = self.best is not None and _agree(self.best.objective, objective)
        if gain > 0 or (is_same and is_checked and not self._is_checked):
            if self.best is None or is_checked != self._is_checked:
                self._tell(is_checked)
            self.best, self._is_checked = Answer(answer.seconds, objective, solution), is_checked
            self.send(("improved", (answer.seconds, objective, to_json(solution))))

    def _check(self, answer: Answer) -> tuple[Solution, float | None]:
        problem, solution = self.problem, answer.solution
        try:
            if isinstance(problem, OpenProblem) and problem.measure is not None:
                found = problem.measure(self.instance, solution)
                objective = answer.objective if found is None else found
                solution = as_solution(solution, objective)
            else:
                if problem.read_solution is not None:
                    text = Source("the program's solution", to_json(solution))
                    solution = problem.read_solution(JsonDocument.parse(text))
                elif not isinstance(solution, dict):
                    raise Violation("it must be a JSON object, with values by name")
                objective = plain(problem.check(self.instance, solution))
        except (Violation, InputError) as error:
            raise WrongAnswer(f"the checker rejects the solution: {error}") from None
        if not _agree(answer.objective, objective):
            raise WrongAnswer(f"its objective is {answer.objective}, but the checker's {objective}")
        return solution, objective

    def conclude(self, claims: Claims, ending: Ending) -> dict[str, Any]:
        has_spoken = claims != Claims()
        columns = {"seconds": ending.seconds, "solving_seconds": ending.seconds, "tolerance": 0}
        if ending.status and not ending.was_stopped:
            if not (has_spoken and ending.status in _VERDICTS):
                return columns | {"status": "error", "ended": "crash", "message": _cause(ending)}
        elif not has_spoken and not ending.was_stopped:
            said = f"its last line is {ending.last_line[:80]!r}" * bool(ending.last_line)
            cause = said or ending.last_error or "its output is empty"
            return columns | {"status": "error", "message": f"it printed nothing usable: {cause}"}
        status, bound = self._verdict(claims)
        if self.best is not None and self._is_checked:
            check_finally(self.problem, self.instance, self.best.solution)
        is_satisfied = self.sense == "satisfy" and status == Status.FEASIBLE
        if is_satisfied and self.best is None:
            self._tell(False)
        if is_satisfied or status in (Status.OPTIMAL, Status.INFEASIBLE):
            columns |= {"seconds": claims.seconds, "solving_seconds": claims.seconds}
        if ending.was_stopped:
            lack = "" if has_spoken else ", and had printed nothing usable"
            return columns | {
                "status": str(status), "bound": bound, "ended": "hang",
                "message": f"it was stopped at the time limit{lack}",
            }  # fmt: skip
        return columns | {"status": str(status), "bound": bound}

    def _verdict(self, claims: Claims) -> tuple[Status, float | None]:
        best, status = self.best, claims.status
        if best is not None and status == Status.INFEASIBLE:
            raise WrongAnswer("it gave a solution, and also said that there is none")
        if status == Status.INFEASIBLE:
            return status, None
        if self.sense == "satisfy":
            is_found = best is not None or status in (Status.FEASIBLE, Status.OPTIMAL)
            return Status.FEASIBLE if is_found else Status.UNKNOWN, None
        if best is None or best.objective is None:
            if status in (Status.FEASIBLE, Status.OPTIMAL):
                raise SolverError(f"the program said {status}, but printed no `objective`")
            return Status.UNKNOWN, claims.bound
        if claims.bound is not None and not _agree(claims.bound, best.objective):
            if self.sign * claims.bound > self.sign * best.objective:
                raise WrongAnswer(
                    f"its solution of {best.objective} beats its bound {claims.bound}"
                )
        elif claims.bound is not None and self.sign * claims.bound >= self.sign * best.objective:
            status = Status.OPTIMAL
        if status == Status.OPTIMAL:
            return status, best.objective
        return Status.FEASIBLE, claims.bound


def _as_printed(answer: Answer) -> tuple[Solution, float | None]:
    return as_solution(answer.solution, answer.objective), answer.objective


def _agree(printed: float | None, true: float | None) -> bool:
    return printed is None or true is None or rounds_to(true, printed)


def _cause(ending: Ending) -> str:
    number = ending.status
    how = signal.strsignal(-number) if number < 0 else f"exit status {number}"
    return ": ".join(filter(None, ["the program crashed", how, ending.last_error[:300]]))
