"""What a solve gives back."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, overload

from cparena.backends.modelling import printing
from cparena.backends.modelling.assignment import Assignment
from cparena.backends.modelling.errors import ModelError
from cparena.backends.modelling.expressions import Term
from cparena.backends.modelling.sequences import SequenceVar


class Status(StrEnum):
    """What a solve has shown. `optimal` and `infeasible` are proofs, and `unknown` is nothing."""

    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    UNKNOWN = "unknown"


class Proof(StrEnum):
    """What became of a claim that could not be taken on the solver's word."""

    CONFIRMED = "confirmed"  # an exact solver proved it too
    CORRECTED = "corrected"  # the solver was wrong or broke down, and an exact one took over
    WITHHELD = "withheld"


class Verification(StrEnum):
    """What the second solver, of `verify`, made of an `optimal` or an `infeasible`."""

    CONFIRMED = "confirmed"
    REFUTED = "refuted"
    OPEN = "open"


class Conditions(list[Any]):
    """`in` and `==` go by identity, since `==` on a variable would build a constraint."""

    def __contains__(self, condition: object) -> bool:
        return any(own is condition for own in self)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, list) and list(map(id, self)) == list(map(id, other))

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = None


@dataclass(frozen=True, repr=False)
class Result:
    """The outcome of `solve`. `result[x]` is the value of x in the best solution.

    `followed` names the parts of the model that the backend honoured, out of `cuts`, `search`,
    `lns`, `start`, `callback`, `symmetry_breaking` and `redundant`, and has `learning` if `native`
    learnt clauses. It has `certificate` if one was written, with what that run left out or
    decomposed. `statistics` holds the solver's own counts, such as `nodes`.
    `reason` explains `proof` and `verification`, whose time is `confirming_seconds` and is no
    part of `seconds`. If it is infeasible, `core` has some of the assumptions, which are enough.
    """

    status: Status
    solution: Assignment | None = field(repr=False)
    objective: float | None  # an int, unless it has decimals
    bound: float | None
    lowering_seconds: float
    solving_seconds: float
    statistics: Mapping[str, int]
    followed: frozenset[str]
    proof: Proof | None = None
    verification: Verification | None = None
    reason: str = ""
    confirming_seconds: float = 0
    later_objectives: tuple[float, ...] = ()
    core: list[Any] | None = None

    @property
    def objectives(self) -> tuple[float, ...]:
        """The values of all objectives, in order of priority. `bound` is on the first."""
        return () if self.objective is None else (self.objective, *self.later_objectives)

    @property
    def seconds(self) -> float:
        """The wall time of lowering and solving."""
        return self.lowering_seconds + self.solving_seconds

    @overload
    def __getitem__(self, term: Term) -> int: ...
    @overload
    def __getitem__(self, term: SequenceVar) -> list[int]: ...
    @overload
    def __getitem__(self, term: object) -> Any: ...

    def __getitem__(self, term: Any) -> Any:
        if self.solution is None:
            raise ModelError(f"there is no solution to read: the status is {self.status}")
        return self.solution[term]

    def __repr__(self) -> str:
        facts = [str(self.status)]
        if self.later_objectives:
            facts += [f"objectives {list(self.objectives)}"]
        elif self.objective is not None:
            facts += [f"objective {self.objective}"]
        facts += [f"bound {self.bound}"] * (self.bound not in (None, self.objective))
        lines = [f"{', '.join(facts)}, in {self.seconds:.3g} s", self.reason]
        lines += [f"because of {printing.listed(self.core)}"] if self.core else []
        lines += [] if self.solution is None else [repr(self.solution)]
        return "\n".join(filter(None, lines))


class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped a solve. `result` holds what was found until then."""

    results: Sequence[Result] = ()  # of a call that gives several

    def __init__(self, result: Result) -> None:
        super().__init__()
        self.result = result
