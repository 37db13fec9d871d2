"""Rules for constraints that list their solutions, as rows or as paths through layers."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Sequence

from cparena.backends.constraints import Diagram, Regular, Relation, Slide, Table
from cparena.backends.constraints.layers import Layer as Arcs
from cparena.backends.constraints.sliding.slide import windows
from cparena.backends.modelling.errors import Unsupported
from cparena.backends.modelling.expressions import IntVar
from cparena.backends.native.kernel.facts import DIFFERENT, EQUAL
from cparena.backends.native.loading.builder import (
    MOST_PAIRS,
    Builder,
    LearningBuilder,
    Rule,
    is_wide,
    refuse_bytes,
)
from cparena.backends.native.propagators.compact_table import CompactTable, Supports
from cparena.backends.native.propagators.layered_graph import MAX_NODES, Layer, pack_arcs
from cparena.backends.native.propagators.small_table import SmallTable


class TableRule(Rule[Table]):
    def post(self, builder: Builder, table: Table) -> None:
        xs = _with_holes(builder, table)
        kind, supports = _prepared(builder, xs, table.relation)
        builder.engine.post(kind(builder.store, [builder.handles[x] for x in xs], supports))

    def post_for_learning(self, builder: LearningBuilder, table: Table) -> None:
        """On two variables, a clause for each value that names its supports (Gent, 2002)."""
        if len(table.xs) != 2 or len(table.rows) > MOST_PAIRS:
            self.post(builder, table)
            return
        for column, (x, y) in enumerate(itertools.permutations(_with_holes(builder, table))):
            own, other, supports = builder.handles[x], builder.handles[y], defaultdict(list)
            for row in table.rows:
                supports[row[column]].append(builder.literal(other, EQUAL, row[1 - column]))
            for value in x.domain:
                if value in supports:
                    builder.add_clause([builder.literal(own, DIFFERENT, value), *supports[value]])
                elif not builder.store.remove(own, value):
                    builder.fail()


class SlideRule(Rule[Slide]):
    def accepts(self, slide: Slide) -> bool:
        plain = len(set(slide.xs)) == len(slide.xs)
        return plain and slide.is_decomposed and not any(map(is_wide, slide.xs))

    def post(self, builder: Builder, slide: Slide) -> None:
        """Its decomposition, in which windows with equal domains are prepared once."""
        prepared = {}
        for window in windows(slide.xs, slide.width, slide.step):
            builder.check_deadline()
            if (domains := tuple([x.domain for x in window])) not in prepared:
                rows = slide.rule.table(window).restricted(window)
                if not rows.rows:
                    builder.fail()
                    return
                prepared[domains] = _prepared(builder, window, rows)
            kind, supports = prepared[domains]
            builder.engine.post(kind(builder.store, [builder.handles[x] for x in window], supports))


def _with_holes(builder: Builder, table: Table) -> list[IntVar]:
    return [
        builder.copy(x, {row[column] for row in table.rows}) if is_wide(x) else x
        for column, x in enumerate(table.xs)
    ]


def _prepared(
    builder: Builder, xs: Sequence[IntVar], table: Relation
) -> tuple[type[CompactTable | SmallTable], Supports]:
    key = (table, *(x.domain for x in xs))
    if key not in builder.supports:
        refuse_bytes(len(table.rows) * sum(x.size for x in xs) // 8, "the bitsets of a Table")
        handles = [builder.handles[x] for x in xs]
        builder.supports[key] = Supports(builder.store, handles, table.rows)
    is_small = len(table.rows) <= 64 and all(x.high - x.low < 8 for x in xs)
    return SmallTable if is_small else CompactTable, builder.supports[key]


class LayersRule(Rule[Regular | Diagram]):
    def layers(self, builder: Builder, constraint: Regular | Diagram) -> Sequence[Arcs]:
        def watch(arcs: int) -> None:
            builder.check_deadline()
            refuse_bytes(8 * arcs, "the layered graph of a Regular")

        if isinstance(constraint, Diagram):
            return constraint.layers
        return constraint.dfa.unroll(constraint.xs, watch)

    def post(self, builder: Builder, constraint: Regular | Diagram) -> None:
        xs, handles, layers = constraint.xs, builder.handles, self.layers(builder, constraint)
        if not all(layers):
            builder.fail()
            return
        packed = {}
        before, seen = None, set[int]()
        for given, arcs in zip(xs, layers, strict=True):
            builder.check_deadline()
            x = builder.copy(given, {v for _, v, _ in arcs}) if is_wide(given) else given
            if builder.learns and handles[x] in seen:
                x = builder.copy(x)  # or a reason could rest on the change that it explains
            seen.add(handles[x])
            if (key := (id(arcs), x.domain)) not in packed:
                packed[key] = _packed(builder, x, arcs)
            before = Layer(builder.store, handles[x], *packed[key], before)
            builder.engine.post(before)


def _packed(builder: Builder, x: IntVar, arcs: Arcs) -> tuple[Sequence[int], tuple[int, int]]:
    """Each layer's targets must be the next one's sources."""
    sources, targets = (
        {node: rank for rank, node in enumerate(sorted({arc[end] for arc in arcs}))}
        for end in (0, 2)
    )
    if max(len(sources), len(targets), x.size) > MAX_NODES:
        raise Unsupported(f"a layer may have at most {MAX_NODES:,} states and values")
    numbered = [(sources[source], v, targets[target]) for source, v, target in arcs]
    return pack_arcs(builder.store, builder.handles[x], numbered), (len(sources), len(targets))
