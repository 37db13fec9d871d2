"""What a run on an instance gives back, and the best solution on the way there."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from cparena.backends import Deadline, Proof, Status, Verification, WrongAnswer
from cparena.models.files.plain_json import plain
from cparena.models.problem import Problem, Sense, Solution, Violation


@dataclass(frozen=True)
class Improvement:
    """A checked solution that beats the earlier ones, and when it was found."""

    seconds: float
    objective: float | None
    solution: Solution
    later_objectives: tuple[float, ...] = ()


@dataclass(frozen=True)
class Outcome:
    """In the instance's own units. `optimal` and `bound` hold to within `tolerance`.

    `proof`, `verification`, `reason` and `confirming_seconds` are those of a `Result`.
    """

    status: Status
    objective: float | None = None
    bound: float | None = None
    tolerance: float = 0
    solution: Solution | None = None
    seconds: float = 0
    build_seconds: float = 0
    lowering_seconds: float = 0
    solving_seconds: float = 0
    statistics: Mapping[str, int] = field(default_factory=dict)
    followed: tuple[str, ...] = ()
    proof: Proof | None = None
    verification: Verification | None = None
    reason: str = ""
    confirming_seconds: float = 0
    caveats: tuple[str, ...] = ()  # what the file asks for that the problem leaves out
    found_by: str | None = None  # the model that the solution is from
    compile_seconds: float = 0  # a part of `seconds`
    later_objectives: tuple[float, ...] = ()  # by the model, where it has several

    @property
    def objectives(self) -> tuple[float, ...]:
        """The values of all objectives, in order of priority."""
        return () if self.objective is None else (self.objective, *self.later_objectives)


class InterruptedRun(KeyboardInterrupt):
    """Ctrl-C stopped a run. `outcome` holds the best solution until then."""

    def __init__(self, outcome: Outcome) -> None:
        super().__init__()
        self.outcome = outcome


@dataclass
class Best:
    """The checker's objective decides what is an improvement."""

    problem: Problem[Any]
    instance: Any
    sense: Sense
    deadline: Deadline
    report: Callable[[Improvement], object] | None
    found: Improvement | None = None
    found_by: str | None = None
    report_bound: Callable[[float, float], object] | None = None  # (seconds, bound)
    _bound: float | None = None

    def check(self, solution: Solution) -> float | None:
        try:
            objective: float | None = plain(self.problem.check(self.instance, solution))
        except Violation as violation:
            raise WrongAnswer(f"the checker rejects the solution: {violation}") from None
        return objective

    def gain(self, value: float | None, over: float | None) -> float:
        return ((value or 0) - (over or 0)) * (1 if self.sense == "max" else -1)

    def offer(
        self,
        solution: Solution,
        objective: float | None,
        model: str,
        is_better: bool = False,
        later: tuple[float, ...] = (),
    ) -> None:
        if is_better or self.found is None or self.gain(objective, self.found.objective) > 0:
            self.found = Improvement(self.deadline.elapsed, objective, solution, later)
            self.found_by = model
            if self.report is not None:
                self.report(self.found)

    def offer_bound(self, bound: float | None) -> None:
        is_tighter = self._bound is None or self.gain(self._bound, bound) > 0
        if self.report_bound is not None and bound is not None and is_tighter:
            self._bound = bound
            self.report_bound(self.deadline.elapsed, bound)

    def outcome(self, status: Status | None = None, **rest: Any) -> Outcome:
        """Without a status, it claims no more than the solution."""
        found = self.found
        rest.setdefault("seconds", self.deadline.elapsed)
        return Outcome(
            status or (Status.FEASIBLE if found else Status.UNKNOWN),
            found.objective if found else None,
            solution=found.solution if found else None,
            caveats=tuple(self.problem.caveats(self.instance)),
            found_by=self.found_by,
            later_objectives=found.later_objectives if found else (),
            **rest,
        )
