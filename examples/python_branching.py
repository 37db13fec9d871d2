"""A branching written in Python: 24 queens, with the smallest domain first and the middle first."""

from collections.abc import Sequence

from cparena.backends import Branching, Decision, Domains, IntVar, Model, solve
from cparena.backends.constraints import AllDifferent


class MiddleOut(Branching):
    def __init__(self, queens: Sequence[IntVar]) -> None:
        self.variables = queens

    def choose(self, domains: Domains) -> Decision | None:
        middle = len(self.variables) / 2
        rows = [row for row, queen in enumerate(self.variables) if domains.size(queen) > 1]
        if not rows:
            return None
        row = min(rows, key=lambda r: (domains.size(self.variables[r]), abs(r - middle)))
        queen = self.variables[row]
        return Decision(queen, min(domains[queen], key=lambda column: abs(column - middle)))


if __name__ == "__main__":
    m = Model()
    queens = [m.int_var(range(24)) for _ in range(24)]
    for slope in (-1, 0, 1):
        m.add(AllDifferent(queen + slope * row for row, queen in enumerate(queens)))
    m.search(MiddleOut(queens))
    result = solve(m, "native")
    print(result.status, result.statistics["failures"], "failures:", [result[q] for q in queens])
