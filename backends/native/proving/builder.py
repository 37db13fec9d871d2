"""Loads the engine so that each propagator and clause has the number of a stated constraint."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any, cast

from cparena.backends import constraints as c
from cparena.backends.modelling.expressions import IntVar, Literal
from cparena.backends.modelling.protocols import Encoder
from cparena.backends.native.loading import rules
from cparena.backends.native.loading.builder import Builder, LearningBuilder, Rule, refuse_bytes
from cparena.backends.native.loading.creeping import Creeping, Row
from cparena.backends.native.loading.rules.linear import post_sum
from cparena.backends.native.loading.rules.tables import SlideRule
from cparena.backends.native.proving.ledger import Ledger
from cparena.backends.solving.certifying.statement import Statement


class _GraphLimit:
    """All that the graph of a Slide asks of a lowering."""

    def __init__(self, builder: Builder) -> None:
        self._builder = builder

    def reserve(self, size: int, what: str) -> None:
        self._builder.check_deadline()
        refuse_bytes(200 * size, what)


class _WholeSlideRule(SlideRule):
    """The certificate has the Slide, even where the engine propagates its graph."""

    def post(self, builder: Builder, slide: c.Slide) -> None:
        if slide.is_decomposed:
            super().post(builder, slide)
            return
        for graph in slide.decompose(cast(Encoder, _GraphLimit(builder))):
            builder.post_part(graph)


def proving_rules(table: dict[type, Rule[Any]]) -> dict[type, Rule[Any]]:
    """Without the states of a long word, which are variables that the checker does not know."""
    whole: dict[type, Rule[Any]] = {kind: rules.RULES[kind] for kind in (c.Regular, c.Diagram)}
    return {**table, **whole, c.Member: rules.FREE_RULES[c.Member], c.Slide: _WholeSlideRule()}


class _ProvingCreeping(Creeping):
    def __init__(self, builder: ProvingBuilder) -> None:
        super().__init__(builder.engine, builder.handles)
        self._statement = builder.ledger.statement
        self._numbers: dict[Row, int] = {}

    def tag_of(self, row: Row) -> int:
        if row not in self._numbers:
            parts = [
                (own if isinstance(own, int) else self.tag_of(own), times)
                for own, times in self.origins[row]
            ]
            self._numbers[row] = self._statement.rule("add", parts, True)
        return self._numbers[row]


class ProvingBuilder(LearningBuilder):
    proves = True
    ledger: Ledger

    def write_to(self, statement: Statement) -> None:
        self.ledger = Ledger(self.model, self.engine, statement)
        self.creeping = _ProvingCreeping(self)
        self.shares_flags = False

    def tag_of(self, place: int) -> int:
        return self.ledger.numbers[place]

    @contextmanager
    def tagged(self, number: int) -> Iterator[None]:
        before, self.store.tag = self.store.tag, number
        try:
            yield
        finally:
            self.store.tag = before

    def declare(self, x: IntVar) -> None:
        super().declare(x)
        self.ledger.steps.name(self.handles[x], self.ledger.statement.numbers.get(x, -1))

    def copy(self, x: IntVar, values: Iterable[int] | None = None) -> IntVar:
        """To the checker it is x itself."""
        assert values is None, "a copy with holes of its own would be another variable"
        copy, steps = super().copy(x), self.ledger.steps
        steps.name(self.handles[copy], steps.number(self.handles[x]))
        return copy

    def constant(self, value: int) -> int:
        """Only a missing objective asks for one, and its cost is 0."""
        self.ledger.steps.name(handle := super().constant(value), self.ledger.statement.cost)
        return handle

    def new_value_flag(self, x: IntVar, value: int) -> Literal:
        flag = self.new_flag()
        self.ledger.steps.name(self.handles[flag.variable], self.ledger.statement.numbers[x], value)
        self.post(c.ValueFlag(flag, x, value))
        return flag

    def post_count(self, row: c.Linear, value: int, is_upper: bool) -> None:
        """As a plain sum, since its row has tests where the other rows have 0/1 variables."""
        if (simpler := row.simplified()) is False:
            self.fail()
        elif simpler is not True:
            with self.tagged(
                self.ledger.statement.rule("imply", self.store.tag, (value, is_upper))
            ):
                post_sum(self, simpler, ())
