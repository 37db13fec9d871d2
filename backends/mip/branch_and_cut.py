"""What the MIP solvers share that take lazy cuts inside their tree.

The solver runs in a child process. It sends each integer point to the parent, and waits there for
the rows that the point violates.
"""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterable, Sequence
from contextlib import closing
from functools import partial
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from typing import Any, ClassVar, NamedTuple

from cparena.backends.mip.program import MipBackend, Points, when_rising
from cparena.backends.modelling.errors import Unsupported
from cparena.backends.modelling.expressions import IntVar
from cparena.backends.rows.program import Row
from cparena.backends.solving.workers import LOADED, Send, in_child


class Ending(NamedTuple):
    complete: bool
    bound: float
    nodes: int


class _Defect(NamedTuple):
    reason: str


class Referee:
    """Judges a solver's integer points, in its process."""

    def __init__(self, send: Send, replies: Connection) -> None:
        self._send, self._replies = send, replies
        self.report_bound = when_rising(send)
        self._cuts: list[Row] = []
        self._accepted: set[tuple[int, ...]] = set()

    def violated(self, values: Sequence[float]) -> list[Row]:
        """None for a solution. A solver may offer a point that breaks a cut which it has had."""
        point = tuple(map(round, values))
        if point in self._accepted:
            return []
        broken = [row for row in self._cuts if not row.holds(point)]
        if not broken:
            self._send(list(values))
            self._cuts += (new := self._replies.recv())
            broken = [row for row in new if not row.holds(point)]
        if not broken:
            self._accepted.add(point)
        return broken

    def report(self, values: Sequence[float]) -> None:
        """A solution of a search that takes no cuts."""
        self._send(list(values))


class BranchAndCut(MipBackend):
    choices: ClassVar = {"cuts": ("inside", "outside")}

    @property
    def cuts_inside_search(self) -> bool:  # type: ignore[override]
        """A cut on what an outline leaves out could not join its tree."""
        is_outlined = self.outline is not None and self.outline.details
        return self.task.has_cuts and self.options["cuts"] == "inside" and not is_outlined

    def spare_variables(self) -> Iterable[IntVar]:
        """A cut on one that was left out would end the tree."""
        return () if self.cuts_inside_search else super().spare_variables()

    @property
    def parameters(self) -> dict[str, Any]:
        """The solver's own, as far as the user has set them."""
        return {
            name: value
            for name, value in self.options.items()
            if name != "cuts" and value != self.defaults.get(name)
        }

    @abstractmethod
    def optimize(self, program: Any, referee: Referee) -> Ending:
        """In the child, on what `hand_over` gave."""

    def find_defect(self, program: Any) -> str | None:
        """In the child: a known fault of the installed solver, which can falsify its proofs."""
        return None

    def points(self) -> Points:
        self.tally(trees=1)
        rows = len(self.rows)
        replies, replying = Pipe(duplex=False)
        messages = in_child(partial(self._work, replies), self.task.deadline, self.charge_loading)
        with replies, replying, closing(messages):
            for message in messages:
                if isinstance(message, Unsupported):
                    raise message
                if isinstance(message, _Defect):
                    self.defect = message.reason
                    continue
                if isinstance(message, float):
                    self.record_bound(message)
                    continue
                if isinstance(message, Ending):
                    self.record_bound(message.bound)
                    self.tally(nodes=message.nodes)
                    return message.complete
                yield message
                if self.cuts_inside_search:
                    replying.send(self.form.translated(self.rows[rows:]))
                    rows = len(self.rows)
        return False

    def _work(self, replies: Connection, send: Send) -> None:
        program = self.hand_over()
        defect = self.find_defect(program)
        send(LOADED)
        if defect:
            send(_Defect(defect))
        try:
            send(self.optimize(program, Referee(send, replies)))
        except Unsupported as error:
            send(error)
