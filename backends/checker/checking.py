"""Follows a certificate's records, and gives what they prove."""

from __future__ import annotations

import hashlib
import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from pathlib import Path
from time import monotonic
from typing import Any

from cparena.backends.checker import derivations
from cparena.backends.checker.cells import Line
from cparena.backends.checker.claim import Claim
from cparena.backends.checker.domains import Domains
from cparena.backends.checker.drat import Drat
from cparena.backends.checker.errors import CertificateError, CheckUnfinished
from cparena.backends.checker.exporting import Export
from cparena.backends.checker.nogoods import Nogoods
from cparena.backends.checker.reading import pieces, record
from cparena.backends.checker.rows import Row, Rule
from cparena.backends.checker.rules import RULES, RULES_ON_TUPLES
from cparena.backends.checker.rules.tables import Tuples
from cparena.backends.checker.wording import in_words

FORMAT = 1
MAX_RECORD_BYTES = 2**29  # of all records, which unlike the steps stay in memory
_AT_MOST, _EQUAL = 1, 2
_ROLES = {role: f"{role}: " for role in ("lazy cut", "symmetry breaking", "assumption")}
_MALFORMED = (ArithmeticError, AttributeError, LookupError, RecursionError, TypeError, ValueError)


def check(path: Path, time_limit: float | None = None, drat: Path | None = None) -> Claim:
    checker = Checker(math.inf if time_limit is None else time_limit)
    export = None if drat is None else Export(checker.domains, checker.declared)
    try:
        with path.open("rb") as file:
            checker.follow(pieces(file, checker.watch), export)
        claim = checker.claim()
        if export and drat:
            export.save(drat)
        return claim
    except MemoryError:
        raise CheckUnfinished(f"{path}: the memory ran out") from None
    except OverflowError:
        raise CheckUnfinished(f"{path}, line {checker.line.done}: a number is too large") from None
    except _MALFORMED as error:
        place = f"{path}, line {checker.line.done}" if checker.line.done else path
        if isinstance(error, CertificateError):
            raise type(error)(f"{place}: {error}") from None
        raise CertificateError(f"{place}: malformed: {error!s:.200}") from None
    finally:
        if export:
            export.close()


class Checker:
    """The model comes first, and ends with its objective. Then come premises and the proof."""

    def __init__(self, seconds: float) -> None:
        self.seconds, self.end = seconds, monotonic() + seconds
        self.line, self.domains = Line(self.watch), Domains()
        self.nogoods = Nogoods(self.line, self.domains)
        self.steps: Nogoods | Drat = self.nogoods
        self.export: Export | None = None
        self.digest, self.record_bytes = hashlib.sha256(), 0
        self.names: dict[int, str] = {}  # of the stated variables, which a solution must give
        self.taken_names = {""}
        self.declared: list[Sequence[int]] = []
        self.tuples: list[Tuples] = []
        self.stated: list[Rule] = []
        self.premises: list[list[str]] = []  # each in parts
        self.opening: str | None = ""  # of the next premise, unless the last goes on
        self.cost: int | None = None  # a variable, once the model is whole
        self.ceiling: float = math.inf  # the proof is about the solutions that cost less
        self.values: list[int] | None = None
        self.bound: float | None = None
        self.is_concluded = False

    def watch(self) -> None:
        if monotonic() > self.end:
            raise CheckUnfinished(f"the check did not end in {self.seconds:g} s")

    def follow(self, texts: Iterable[bytes], export: Export | None) -> None:
        self.export = self.nogoods.observer = export
        for text in texts:
            place = 0
            while place < len(text):
                start = place
                if text.startswith(b"[", place):
                    place = text.index(b"\n", place) + 1
                    self.take(text[start:place])
                elif self.cost is None or self.is_concluded:
                    raise CertificateError("the steps must lie between the model and its end")
                else:
                    place = self.steps.run(text, place)
                    if export and isinstance(self.steps, Drat):
                        export.copy(text[start:place])
        if not self.is_concluded:
            raise CertificateError("it has no conclusion")

    def take(self, line: bytes) -> None:
        self.line.done += 1
        self.record_bytes += len(line)
        if self.record_bytes > MAX_RECORD_BYTES:
            raise CheckUnfinished(f"its records pass the limit of {MAX_RECORD_BYTES >> 20} MB")
        self.watch()
        kind, *fields = record(line)
        if self.cost is None:
            self.digest.update(line)
        if self.line.done == 1:
            version, self.lowering = fields[0], dict(fields[1])
            if version != FORMAT:
                raise CertificateError(f"its format is {version!r:.20}, and we read {FORMAT}")
        elif self.is_concluded:
            raise CertificateError("it goes on after its conclusion")
        elif kind in RULES:
            self.state(RULES[kind](*fields), kind)
        elif kind in RULES_ON_TUPLES:
            self.state(RULES_ON_TUPLES[kind](self.tuples, *fields), kind)
        elif kind not in (_OF_THE_MODEL if self.cost is None else _OF_THE_PROOF):
            raise CertificateError(f"no record {kind!r:.40} can stand here")
        elif not (self.nogoods.is_refuted and kind in _DERIVATIONS):
            getattr(self, f"_{kind}")(*fields)

    def state(self, rule: Rule, kind: str) -> None:
        """A constraint that comes after the model is listed as a premise, whatever it is."""
        if not all(map(self.names.__contains__, rule.scope)):
            raise CertificateError("a constraint names a variable that is not declared")
        self.stated.append(rule)
        self.nogoods.rules.append(rule)
        if self.cost is not None:
            words = in_words(kind, self.line.done, rule, self.names)
            if self.opening is None:
                self.premises[-1].append(words)
            else:
                self.premises.append([self.opening + words])
            self.opening = None

    def _variable(self, name: str, low: Any, high: int | None = None) -> None:
        values = list(low) if high is None else range(low, high + 1)
        x = self._declare(values)
        if self.cost is not None:  # nothing vouches for its name, and its values may be a premise
            name = f"(#{x} in {f'{low!s:.200}' if high is None else f'{low}..{high}'})"
        self.names[x] = f"{name}#{x}" if name in self.taken_names else str(name)
        self.taken_names.add(name)

    def _declare(self, values: Sequence[int]) -> int:
        self.declared.append(values)
        return self.domains.declare(values)

    def _tuples(self, rows: Sequence[Sequence[int]]) -> None:
        self.tuples.append(Tuples(rows))

    def _caveat(self, text: str) -> None:
        self.premises.append([str(text)])

    def _premise(self, role: str) -> None:
        self.opening = _ROLES[role]

    def _objective(self, terms: Any, unit: Sequence[int] | None, offset: Sequence[int]) -> None:
        """The cost is minimised. The objective is the cost times the unit, plus the offset."""
        self.terms = derivations.gathered(terms)
        self.unit = None if unit is None else Fraction(*map(int.__index__, unit))
        self.offset = Fraction(*map(int.__index__, offset))
        if self.unit == 0 or (self.unit is None and self.terms):
            raise CertificateError("an objective needs a unit")
        self.cost = self._define(terms)

    def _define(self, terms: Any) -> int:
        """A new variable that equals a sum, and the row that says so."""
        weights = derivations.gathered(terms)
        least, most = derivations.extent(self.domains, weights)
        x = self._declare(range(least, most + 1))
        self.nogoods.rules.append(Row((), {**weights, (x, None): -1}, "==", 0))
        return x

    def _add(self, multiples: Any, is_weakened: bool = False) -> None:
        self.nogoods.rules.append(derivations.added(self.nogoods, multiples, is_weakened))

    def _imply(self, number: int, choice: Any) -> None:
        self.nogoods.rules.append(self.nogoods.rule(number).implied(self.domains, choice))

    def _cases(self, terms: Any, bound: int, cases: Any) -> None:
        self.nogoods.rules.append(derivations.by_cases(self.nogoods, terms, bound, cases))

    def _below(self, cost: int) -> None:
        """From here on, the proof is only about the solutions that cost less."""
        assert self.cost is not None
        if abs(cost) > 2**62:
            raise CertificateError("a cost must be at most 2**62")
        self.ceiling = min(self.ceiling, cost)
        self.nogoods.is_refuted = not self.domains.assume(4 * self.cost + _AT_MOST, cost - 1)
        self.domains.keep()

    def _drat(self) -> None:
        """The lines after it are DRAT, on the clauses among the rows and the flags now set."""
        domains, flags = self.domains, set()
        self.steps = drat = Drat(self.line, domains.count)
        for x in range(domains.count):
            if domains.low(x) >= 0 and domains.high(x) <= 1:
                flags.add(x)
                if domains.low(x) == domains.high(x):
                    drat.take([x + 1 if domains.low(x) else -x - 1])
        for row in self.nogoods.rules[2:]:
            self.watch()
            if isinstance(row, Row) and row.relation == "<=" and row.bound < 0 and not row.terms():
                conditions = row.conditions()
                if all(x in flags and value in (0, 1) for x, value in conditions):
                    drat.take(clause := [-x - 1 if value else x + 1 for x, value in conditions])
                    if self.export:
                        self.export.clause(clause)
        if self.nogoods.is_refuted:
            drat.take([])

    def _clause_of(self, slot: int) -> None:
        """A nogood of the kind `x == value` throughout, as a row."""
        facts = self.nogoods.facts(slot)
        if any(code & 3 != _EQUAL for code, _ in facts):
            raise CertificateError("only a nogood of equalities can become a clause")
        self.nogoods.rules.append(Row([(code >> 2, value) for code, value in facts], {}, "<=", -1))

    def _solution(self, values: list[int]) -> None:
        self.values = list(values)

    def _conclusion(self, bound: int | str | None) -> None:
        """No solution costs less than the bound. With "infeasible", there is none."""
        assert self.cost is not None
        is_refuted = self.nogoods.is_refuted or self.steps.is_refuted
        proven = min(self.ceiling, math.inf if is_refuted else self.domains.low(self.cost))
        self.bound = math.inf if bound == "infeasible" else bound  # type: ignore[assignment]
        if self.bound is not None and self.bound > proven:
            raise CertificateError("the conclusion claims more than the steps prove")
        if self.export:
            self.export.conclude(self.cost, self.bound)
        self.is_concluded = True

    def _cost_of_solution(self, values: Sequence[int]) -> int:
        given = dict(zip(self.names, values, strict=True))
        for x, value in given.items():
            if type(value) is not int or value not in self.declared[x]:
                raise CertificateError(f"in the solution, {self.names[x]} is outside its domain")
        fixed = Domains()
        for x in range(self.domains.count):
            fixed.declare(range(given.get(x, 0), given.get(x, 0) + 1))
        for rule in self.stated:
            self.watch()
            if rule.refutes(fixed):
                names = ", ".join(self.names[x] for x in rule.scope[:8])
                raise CertificateError(f"the solution breaks a constraint on {names:.200}")
        return derivations.extent(fixed, self.terms)[0]

    def _in_users_terms(self, cost: float | None) -> float | None:
        if cost is None or cost == math.inf or self.unit is None:
            return None
        value = cost * self.unit + self.offset
        return int(value) if self.unit.denominator == self.offset.denominator == 1 else float(value)

    def claim(self) -> Claim:
        self.line.done = 0
        cost = None if self.values is None else self._cost_of_solution(self.values)
        if cost is not None and self.bound is not None and cost < self.bound:
            raise CertificateError("its own solution beats its bound")
        if cost is None:
            status = "infeasible" if self.bound == math.inf else "unknown"
        else:
            status = "optimal" if cost == self.bound and self.unit is not None else "feasible"
        return Claim(
            status, self._in_users_terms(cost), self._in_users_terms(self.bound),
            [" and ".join(parts) for parts in self.premises],
            None if self.values is None else tuple(self.values),
            self.digest.hexdigest(), self.lowering,
        )  # fmt: skip


_DERIVATIONS = {"add", "imply", "cases", "clause_of", "below"}
_OF_THE_MODEL = {"variable", "tuples", "caveat", "objective"}
_OF_THE_PROOF = {
    "variable", "tuples", "premise", "define", *_DERIVATIONS, "drat", "solution", "conclusion",
}  # fmt: skip
