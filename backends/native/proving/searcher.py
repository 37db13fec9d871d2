"""The search, with a step of the certificate for all that its strategies conclude."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

from cparena.backends.native.kernel.facts import AT_MOST, BY_SUM
from cparena.backends.native.loading.objective_terms import Terms
from cparena.backends.native.proving.builder import ProvingBuilder
from cparena.backends.native.proving.ledger import Multiples
from cparena.backends.native.proving.steps import CORE, SCRATCH
from cparena.backends.native.search.learning_searcher import LearningSearcher
from cparena.backends.native.search.searcher import COST, REFUTED, Fact, negation


class ProvingSearcher(LearningSearcher):
    def __init__(self, builder: ProvingBuilder, *arguments: Any) -> None:
        self._builder, ledger = builder, builder.ledger
        self._steps, self._writer, self._statement = ledger.steps, ledger.writer, ledger.statement
        self._core: list[Fact] = []
        self._definitions: dict[int, int] = {}  # the row of each sum
        self.ceiling: float = math.inf  # it looks only for solutions that cost less
        self.floor: float = -math.inf  # the least of their costs
        with builder.tagged(self._statement.cost_row):
            super().__init__(*arguments)
        if builder.model.objective is not None and self.goal not in builder.handles.values():
            self._steps.name(self.goal, self._statement.cost)

    def _deny(self, facts: Sequence[Fact], rule: int, *hints: int, slot: int = SCRATCH) -> int:
        return self._steps.write(slot, rule, self._steps.coded(list(map(self._own, facts))), hints)

    def require(self, fact: Fact) -> None:
        assert fact[0] == COST
        self.ceiling = min(self.ceiling, fact[2] + 1)
        self._statement.records.record("below", fact[2] + 1)
        self._deny([negation(self._own(fact))], self._statement.cost_row)
        super().require(fact)

    def least_cost(self) -> int | None:
        if (least := super().least_cost()) is not None:
            self.floor = least
        return least

    def run(self, failures: int) -> int:
        if (outcome := super().run(failures)) == REFUTED:
            self._core = super().core()
            self._steps.coded(list(map(self._own, self._core)))
            self._writer.conclude(CORE)
        return outcome

    def core(self) -> list[Fact]:
        return self._core

    def conclude_core(self, core: Sequence[Fact]) -> None:
        self._writer.concluded = self._deny(core, 0, CORE, slot=self._steps.new_slot(False))
        super().conclude_core(core)

    def conclude_either_way(self, probed: Fact, fact: Fact) -> None:
        """Each way is taken again, since the reasons of the first are gone."""
        denied, slots = negation(fact), []
        for way in (probed, negation(probed)):
            self.assume([way, denied])
            if self.run(1) == REFUTED:
                slots.append(self._deny(self._core, 0, CORE, slot=self._steps.new_slot(True)))
        self.close()
        if len(slots) == 2:
            self._deny([denied], 0, *slots)
            super().conclude_either_way(probed, fact)
        for slot in slots:
            self._steps.hold(slot)

    def define_sum(self, terms: dict[int, int]) -> int:
        named = [(self._steps.number(x), weight) for x, weight in terms.items()]
        number, row = self._statement.defined("define", named)
        with self._builder.tagged(row):
            total = super().define_sum(terms)
        self._steps.name(total, number)
        self._definitions[total] = row
        return total

    def raise_sum(self, total: int, least: int, core: Sequence[Fact]) -> None:
        """Below that, each term would be as the core has it."""
        below, row = (total, AT_MOST, least - 1), self._definitions[total]
        new_slot = self._steps.new_slot
        slots = [self._deny([below, negation(own)], row, slot=new_slot(False)) for own in core]
        self._deny([below], 0, *slots, CORE)
        super().raise_sum(total, least, core)

    def cost_multiples(self, terms: Terms, shares: Mapping[int, int]) -> Multiples:
        """Rows whose sum says that the terms are at most the goal, with these sums in them."""
        statement, tag_of = self._statement, self._builder.tag_of
        is_cost = self.goal_term()[0] == statement.cost
        return [
            *([(statement.cost_row, 1)] if is_cost else []),
            *((tag_of(place), times) for place, times in terms.rows),
            *((self._definitions[total], -share) for total, share in shares.items()),
        ]

    def bound_cost(self, least: int, terms: Terms, shares: Mapping[int, int]) -> None:
        self._writer.write_sum(self.cost_multiples(terms, shares))
        self._deny([negation(self.cost_from(least))], BY_SUM)
        super().bound_cost(least, terms, shares)

    def restate_objective(
        self, weights: Mapping[int, int], terms: Terms, shares: Mapping[int, int]
    ) -> None:
        self.least_cost()  # no propagator may run under the new tag
        with self._builder.tagged(self._statement.rule("add", self.cost_multiples(terms, shares))):
            super().restate_objective(weights, terms, shares)

    def goal_term(self) -> tuple[int, int]:
        """Minus the cost."""
        return self._steps.number(self.goal) if self.goal else self._statement.cost, -self.sign
