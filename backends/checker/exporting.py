"""The same proof for outside checkers, which then vouch for all that is learnt.

The CNF has what each rule refuted, the order of each variable's facts, and the negated claim.
The nogoods are its DRAT proof.
"""

from __future__ import annotations

import itertools
import math
import shutil
import tempfile
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import TextIO

from cparena.backends.checker.domains import Domains
from cparena.backends.checker.errors import CertificateError
from cparena.backends.checker.rows import Rule, Sum

_AT_LEAST, _AT_MOST, _EQUAL = range(3)
_TRUE = 1


class Export:
    """Nothing reaches the two files until `save`."""

    def __init__(self, domains: Domains, declared: Sequence[Sequence[int]]) -> None:
        self.domains, self.declared = domains, declared
        self._cnf, self._drat = (tempfile.TemporaryFile("w+") for _ in range(2))  # noqa: SIM115
        self._bounds: dict[int, dict[int, int]] = defaultdict(dict)  # by variable and rank
        self._values: dict[tuple[int, int], int] = {}
        self._lemmas: dict[int, str] = {}  # by slot
        self._top, self._count = _TRUE, 0
        self._add([_TRUE])

    def close(self) -> None:
        self._cnf.close()
        self._drat.close()

    def _add(self, literals: Iterable[int]) -> None:
        self._count += 1
        self._cnf.write(_line(literals))

    def _from_rank(self, x: int, rank: int) -> int:
        if not 0 < rank < len(self.declared[x]):
            return -_TRUE if rank else _TRUE
        if rank not in self._bounds[x]:
            self._bounds[x][rank] = self._top = self._top + 1
        return self._bounds[x][rank]

    def _literal(self, code: int, value: int) -> int:
        x, relation = divmod(code, 4)
        values = self.declared[x]
        rank = bisect_left(values, value + (relation == _AT_MOST))
        if relation <= _AT_MOST:
            literal = self._from_rank(x, rank)
        elif rank == len(values) or values[rank] != value:
            literal = -_TRUE
        elif (literal := self._values.get((x, rank), 0)) == 0:
            reached, passed = self._from_rank(x, rank), self._from_rank(x, rank + 1)
            self._values[x, rank] = literal = self._top = self._top + 1
            for clause in ([-literal, reached], [-literal, -passed], [literal, -reached, passed]):
                self._add(clause)
        return -literal if relation & 1 else literal

    def _of_flag(self, literal: int) -> int:
        return self._literal(4 * (abs(literal) - 1) + (literal < 0), literal > 0)

    def _escapes(self, x: int) -> Iterator[int]:
        """The ways in which x could lie outside what is left of it."""
        domains, values = self.domains, self.declared[x]
        low, high = domains.low(x), domains.high(x)
        yield from (self._literal(4 * x + _AT_MOST, low - 1), self._literal(4 * x, high + 1))
        if not domains.is_wide(x):
            inside = values[bisect_left(values, low) : bisect_left(values, high)]
            yield from (self._literal(4 * x + _EQUAL, v) for v in inside if not domains.has(x, v))

    def inference(self, rule: Rule) -> None:
        scope = rule.scope
        if isinstance(rule, Sum):
            conditions = (own for row in rule.rows for own in row.conditions())
            scope = [x for x, _ in (*rule.terms(), *conditions)]
        self._add([way for x in set(scope) for way in self._escapes(x) if way != -_TRUE])

    def nogood(self, slot: int, facts: Iterable[tuple[int, int]]) -> None:
        literals = {-self._literal(*fact) for fact in facts if not self.domains.holds(*fact)}
        is_needed = not any(-literal in literals for literal in literals)
        self._drat.write(_line(literals) if is_needed else "")
        self._drat.write(self._lemmas.pop(slot, ""))
        if is_needed and len(literals) > 1:
            self._lemmas[slot] = f"d {_line(literals)}"

    def clause(self, literals: Iterable[int]) -> None:
        """One that the lines of DRAT begin with."""
        self._add(list(map(self._of_flag, literals)))

    def copy(self, text: bytes) -> None:
        """Lines of DRAT."""
        for line in text.splitlines():
            numbers = map(int, line.removeprefix(b"d").split()[:-1])
            self._drat.write("d " * line.startswith(b"d") + _line(map(self._of_flag, numbers)))

    def conclude(self, cost: int, bound: float | None) -> None:
        if bound is None:
            raise CertificateError("it claims no bound, so there is no proof to export")
        if bound < math.inf:
            self._add([self._literal(4 * cost + _AT_MOST, int(bound) - 1)])
        for atoms in self._bounds.values():
            for lower, higher in itertools.pairwise(sorted(atoms)):
                self._add([-atoms[higher], atoms[lower]])
        self._drat.write(_line([]))

    def save(self, prefix: Path) -> None:
        _save(self._cnf, f"p cnf {self._top} {self._count}\n", Path(f"{prefix}.cnf"))
        _save(self._drat, "", Path(f"{prefix}.drat"))


def _line(literals: Iterable[int]) -> str:
    return " ".join(map(str, [*literals, 0])) + "\n"


def _save(body: TextIO, heading: str, path: Path) -> None:
    body.seek(0)
    with path.open("w", newline="\n") as file:
        file.write(heading)
        shutil.copyfileobj(body, file)
