"""The clauses that the SAT solver would get, as a DIMACS file."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Mapping
from typing import Any

from cparena.backends.formats.writer import Goal
from cparena.backends.modelling.expressions import IntVar
from cparena.backends.sat.backend import Sat


class CnfWriter(Sat):
    def clause_sink(self) -> Callable[[list[int]], object]:
        self.clauses: list[list[int]] = []
        self._shown: set[int] = set()
        return lambda clause: self.clauses.append(list(clause))

    @property
    def written(self) -> int:
        return len(self.clauses)

    def label(self, names: Mapping[int, str]) -> list[str]:
        """Not every reader takes a comment among the clauses."""
        runs = itertools.groupby(enumerate(names), lambda own: (own[1] - own[0], names[own[1]]))
        numbers = ((name, [number for _, number in run]) for (_, name), run in runs)
        return [f"clauses {own[0] + 1} to {own[-1] + 1}: {name}" for name, own in numbers]

    def spelling(self, x: IntVar) -> dict[str, Any]:
        """The value is `base`, plus the weight of each literal that is true."""
        parts, offset = self.binary.rewrite({x: 1}, 0)
        base, literals = -offset, list[list[int]]()
        for part, weight in parts.items():
            base += weight * part.low
            steps = (weight * (b - a) for a, b in itertools.pairwise(part.domain))
            literals += map(list, zip(self.formula.order(part)[1:-1], steps, strict=True))
        self._shown.update(abs(literal) for literal, _ in literals)
        return {"base": base, "literals": literals}

    def text(self, goal: Goal | None) -> str:
        """`c p show` tells a model counter which variables tell solutions apart."""
        header = f"p cnf {self.formula.top} {len(self.clauses)}"
        shown = " ".join(map(str, ["c p show", *sorted(self._shown), 0]))
        clauses = (" ".join(map(str, [*clause, 0])) for clause in self.clauses)
        return "\n".join([shown, header, *clauses, ""])
