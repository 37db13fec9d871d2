"""The list that a question with several answers gives."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import closing, contextmanager

from cparena.backends.modelling.listings import shortened
from cparena.backends.modelling.result import Interrupted, Result
from cparena.backends.solving.asking import Afresh


class Results(list[Result]):
    """Unless it is `complete`, the time ran out or a proof was withheld, as `reason` says."""

    complete = False
    reason = ""

    def give_up(self, last: Result) -> None:
        self.reason = self.reason or (last.reason if last.proof else "") or "the time ran out"

    @contextmanager
    def gathering(self, asker: Afresh) -> Iterator[None]:
        """Ctrl-C raises `Interrupted`, whose `results` are those so far."""
        try:
            with closing(asker):
                yield
        except Interrupted as stop:
            self.reason, stop.results = "it was interrupted", self
            raise
        self.complete, model = not self.reason, asker.model
        for result in self if model.final_check else ():
            assert model.final_check is not None and result.solution is not None
            model.final_check(model, result.solution)

    def __repr__(self) -> str:
        count = f"{len(self)} solution{'s' * (len(self) != 1)}"
        lines = (repr(result).partition("\n")[0] for result in self)
        title = count if self.complete else f"{count}, incomplete: {self.reason}"
        return "\n  ".join([title, *shortened(lines, len(self), "solutions")])
