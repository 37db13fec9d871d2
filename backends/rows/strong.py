"""Holds back the constraints whose best rows depend on the rest of the model."""

from __future__ import annotations

from collections import Counter

from cparena.backends.constraints.diagram import Diagram
from cparena.backends.constraints.encoding import ValueEncoding
from cparena.backends.constraints.logic import Clause, Implies
from cparena.backends.constraints.table import Table
from cparena.backends.modelling.constraint import Constraint
from cparena.backends.modelling.expressions import IntVar
from cparena.backends.modelling.linear import Linear
from cparena.backends.rows.bounds import Bounds
from cparena.backends.rows.counts import Counts
from cparena.backends.rows.flows import Flows, is_fixed_by_letters
from cparena.backends.rows.lifting import Small, lift
from cparena.backends.rows.program import Row
from cparena.backends.rows.relations import SmallRelations
from cparena.backends.rows.words import fuse, steps_of
from cparena.backends.rows.writing import Writer

_PASSES = 3  # over the rows, in search of bounds


class StrongRows:
    """It sees one model, and `finish` posts all that it held. Later cuts get the plain forms."""

    def __init__(self, writer: Writer) -> None:
        self.writer = writer
        self.rows: list[Linear] = []  # all that were posted
        self.holes: list[IntVar] = []  # variables whose holes nothing excludes yet
        self.summed: set[IntVar] = set()  # each is a sum over the columns of a table or a flow
        self.implied: dict[IntVar, tuple[int, int]] = {}  # bounds that the rows imply
        self._relations = SmallRelations(writer.is_declared)
        self._small: list[Small] = []
        self._large: list[Implies] = []
        self._diagrams: list[Diagram] = []
        self._tables: list[Table] = []
        self._one_value: dict[IntVar, Linear] = {}
        self._carried: set[IntVar] = set()

    def post_encoding(self, encoding: ValueEncoding) -> None:
        """The row that picks one flag waits. Beside a flow, it makes SCIP three times slower."""
        one_value, spelling = encoding.rows()
        self.rows.append(one_value)
        self._one_value[encoding.x] = one_value
        self.writer.post_ready(spelling)

    def hold(self, constraint: Constraint) -> bool:
        """Whether it takes the constraint over."""
        if type(constraint) is Implies:
            return self._hold_implication(constraint)
        if type(constraint) is Table:
            self._tables.append(constraint)
        elif type(constraint) is Diagram and is_fixed_by_letters(constraint):
            self._diagrams.append(constraint)
        else:
            return False
        self.writer.require_for(constraint)
        return True

    def _hold_implication(self, implies: Implies) -> bool:
        outline = self.writer.outline
        is_detail = outline is not None and not outline.details.isdisjoint(implies.scope)
        relation = None
        if len(implies.conditions) <= 2 and not is_detail:
            relation = self._relations.of(implies.consequence)
        if relation is None:
            self._large.append(implies)
            self.writer.require_for(implies)
        else:
            self._small.append((implies, relation))
            # The functions in its consequence may never need columns.
            self.writer.require_for(Clause.of([~literal for literal in implies.conditions]))
        return True

    def finish(self) -> None:
        """Posting one kind can define functions, and so bring more of any kind."""
        writer, has_bounds = self.writer, False
        while self._small or self._tables or self._diagrams or self.holes or self._large:
            if self._small:
                small, self._small = self._small, []
                for implies in lift(small, list(self.rows), writer):
                    writer.require_for(implies.consequence)
                    self._large.append(implies)
            elif self._tables or self._diagrams:
                self._post_flows()
                self.holes = [x for x in self.holes if x not in self.summed]
            elif self.holes:
                holes, self.holes = self.holes, []
                for x in holes:
                    writer.equals(x, x.low)
            else:
                if not has_bounds:
                    self._find_bounds()
                    has_bounds = True
                self._post_implications()
        for x, row in self._one_value.items():
            if x not in self._carried:
                writer.post_ready(row)

    def _post_implications(self) -> None:
        """One alone that bounds an integer is as tight without a flag for each value."""
        writer = self.writer
        large, self._large = self._large, []
        uses = Counter([own.consequence.scope for own in large])
        for implies in large:
            row = implies.consequence
            is_alone = len(row.scope) == uses[row.scope] == 1 and not writer.has_flags(row.scope[0])
            for part in (
                implies.decompose(writer) if is_alone and row.relation != "!=" else [implies]
            ):
                writer.post_ready(part)

    def _post_flows(self) -> None:
        writer = self.writer
        uses = Counter([x for own in (*self._tables, *self._diagrams) for x in own.scope])
        flows = Flows(writer, {x for x, count in uses.items() if count > 1})
        graphs, tables = fuse(self._diagrams, self._tables, lambda: writer.reserve(0, ""))
        self._diagrams, self._tables = [], []
        narrow = []
        for table in tables:
            if table.boxes is not None:
                writer.post_ready(table)
            elif (diagram := table.as_diagram(writer)) is None:
                narrow.append(table)
            elif is_fixed_by_letters(diagram):
                graphs.append(steps_of(diagram))
            else:
                writer.post_ready(diagram)
        counts = Counts(self.rows if graphs else (), writer)
        for graph in graphs:
            flows.post_graph(counts.pruned(graph))
        for table in narrow:
            flows.post_table(table)
        self.summed |= flows.summed
        self._carried |= flows.carried

    def _find_bounds(self) -> None:
        """Only rows on an integer that is not 0/1 are read: they hold nearly all there is."""
        numbers: dict[IntVar, int] = {}
        rows = [
            Row(
                [numbers.setdefault(x, len(numbers)) for x in row.terms],
                list(row.terms.values()),
                row.relation == "==",
                row.bound,
            )
            for row in self.rows
            if len(row.terms) == 1 or any([x.high - x.low > 1 for x in row.terms])  # noqa: C419
        ]
        bounds = Bounds([x.low for x in numbers], [x.high for x in numbers], rows)
        if bounds.narrow(_PASSES):
            for x, low, high in zip(numbers, bounds.lows, bounds.highs, strict=True):
                if low > x.low or high < x.high:
                    self.implied[x] = low, high
