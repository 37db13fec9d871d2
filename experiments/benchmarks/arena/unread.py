"""FlatZinc whose reading counts in the time of each run, as it does for a solver's own program."""

from cparena.models import Source
from cparena.models.flatzinc import PROBLEM
from cparena.models.problem import Uncompiled


class Unread(Uncompiled):
    def check(self) -> None:
        """MiniZinc has written it."""

    def compile(self) -> Source:
        PROBLEM.read(source := Source(self.name, self.text))
        return source
