"""New rows: sums of rows, and rows that are proven case by case. Python's integers are exact."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from cparena.backends.checker.domains import Domains
from cparena.backends.checker.errors import CertificateError
from cparena.backends.checker.nogoods import Nogoods
from cparena.backends.checker.rows import Row, Term

_EQUAL = 2


def gathered(terms: Iterable[Sequence[Any]]) -> dict[Term, int]:
    """Each is [x, weight], or [x, value, weight] for the test whether x has the value."""
    weights: dict[Term, int] = defaultdict(int)
    for term in terms:
        x, value, weight = term if len(term) == 3 else (term[0], None, term[1])
        weights[x, value] += weight
    return {term: weight for term, weight in weights.items() if weight}


def extent(domains: Domains, terms: Mapping[Term, int]) -> tuple[int, int]:
    """The least and the most of a sum."""
    least = most = 0
    for (x, value), weight in terms.items():
        if value is None:
            ends = domains.low(x) * weight, domains.high(x) * weight
        else:
            ends = domains.holds(4 * x + _EQUAL, value) * weight, domains.has(x, value) * weight
        least, most = least + min(ends), most + max(ends)
    return least, most


def _combined(parts: Sequence[tuple[Row, int]]) -> tuple[dict[Term, int], str, int]:
    relations = [row.relation for row, _ in parts if row.relation != "=="]
    if any(row.relation != "==" and times <= 0 for row, times in parts):
        raise CertificateError("only an equation may have a multiplier below 1")
    if "!=" in relations and len(relations) > 1:
        raise CertificateError("only equations may be added to `!=`")
    terms = gathered(
        (*term, times * weight) for row, times in parts for term, weight in row.terms().items()
    )
    return terms, [*relations, "=="][0], sum(times * row.bound for row, times in parts)


def added(nogoods: Nogoods, multiples: Iterable[Sequence[int]], is_weakened: bool) -> Row:
    """The sum under all the conditions, divided by the common factor of its weights.

    An equation that `is_weakened` becomes `<=`.
    """
    parts = [(nogoods.row(number), times) for number, times in multiples]
    conditions = dict.fromkeys(own for row, _ in parts for own in row.conditions())
    terms, relation, bound = _combined(parts)
    relation = "<=" if is_weakened and relation == "==" else relation
    factor = math.gcd(*terms.values()) or 1
    if relation != "<=" and bound % factor:  # the sum cannot be the bound
        return Row(conditions, {}, relation, 1)
    return Row(conditions, {x: w // factor for x, w in terms.items()}, relation, bound // factor)


def by_cases(nogoods: Nogoods, terms: Any, bound: int, cases: Sequence[Sequence[Any]]) -> Row:
    """The row `terms <= bound`, since each case contradicts its negation.

    A case is a fact, hints, a rule, and multiples of rows, among which 0 is that negation. It
    denies the facts of the cases before it. The last one has no fact, and so takes all the rest.
    """
    domains, weights = nogoods.domains, gathered(terms)
    negation = Row((), {term: -weight for term, weight in weights.items()}, "<=", -bound - 1)

    def is_impossible(hints: Iterable[int], rule: int, multiples: Iterable[Sequence[int]]) -> bool:
        if not all(map(nogoods.propagate, hints)) or negation.refutes(domains):
            return True
        if rule:
            return nogoods.rule(rule).refutes(domains)
        parts = [(nogoods.row(k) if k else negation, times) for k, times in multiples]
        total, relation, most = _combined(parts)
        applies = relation != "!=" and all(row.applies(domains) for row, _ in parts)
        return applies and extent(domains, total)[0] > most

    for fact, *reasons in cases:
        nogoods.line.watch()
        before = domains.trail_top
        if (not fact or domains.assume(*_checked(fact))) and not is_impossible(*reasons):
            raise CertificateError("a case of this row does not follow")
        domains.undo(before)
        if not fact or not domains.deny(*fact):
            domains.undo(0)
            return Row((), weights, "<=", bound)
    raise CertificateError("the cases of this row leave some out")


def _checked(fact: Sequence[int]) -> Sequence[int]:
    if max(map(abs, fact)) > 2**62:
        raise CertificateError("a fact must have numbers of at most 2**62")
    return fact
