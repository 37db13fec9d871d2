"""Writes lowered constraints into a CP-SAT model."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from ortools.sat.python import cp_model

from cparena.backends import constraints as c
from cparena.backends.cpsat import tables
from cparena.backends.modelling.expressions import IntVar, Literal

_MAX_UNROLLING = 20_000_000
_ALWAYS = frozenset([
    c.Abs, c.AllDifferent, c.Clause, c.Element, c.ForbiddenRows, c.Implies, c.Inverse, c.Linear,
    c.Max, c.Min, c.NoOverlap, c.Regular, c.Routes, c.Table, c.Times,
    c.ValueEncoding,
])  # fmt: skip


def accepts(constraint: c.Constraint) -> bool:
    if type(constraint) in _ALWAYS:
        return True
    match constraint:
        case c.Diagram():  # it reads every transition at every position
            return len(constraint.xs) * sum(map(len, constraint.layers)) <= _MAX_UNROLLING
        case c.Circuit():  # it takes one way to skip each node
            skips = [tail for tail, head, _ in constraint.arcs if tail == head]
            return len(set(skips)) == len(skips)
        case c.Div() | c.Mod() | c.TaskCumulative():
            return constraint.is_natural
        case c.NoOverlap2D():
            return not constraint.has_flat_boxes
        case c.Precedence(values=(first, *_) as values) if constraint.encoding == "auto":
            is_rising = values == tuple(range(first, first + len(values)))
            return is_rising and all(x.high <= values[-1] for x in constraint.xs)
    return False


class Translation:
    """Rows and clauses go straight into the model's message, which is several times as fast."""

    def __init__(self) -> None:
        self.model = cp_model.CpModel()
        self.indices: dict[IntVar, int] = {}
        self.widest = 0  # the span of any variable or sum
        self._variables: Any = self.model.proto.variables
        self._constraints: Any = self.model.proto.constraints
        self._intervals: dict[tuple[IntVar, IntVar, IntVar, int], cp_model.IntervalVar] = {}
        self._equalities: dict[tuple[IntVar, int], int] = {}
        self._used: dict[c.Relation, list[list[int]]] = {}
        self._nogoods: dict[c.Relation, Sequence[tables.Nogood]] = {}

    def declare(self, x: IntVar) -> None:
        self.indices[x] = len(self._variables)
        self.widest = max(self.widest, x.high - x.low)
        ends = [x.low, x.high]
        if x.has_holes:
            ends = cp_model.Domain.from_values(x.domain).flattened_intervals()
        self._variables.add().domain.extend(ends)

    def variable(self, x: IntVar) -> cp_model.IntVar:
        return self.model.get_int_var_from_proto_index(self.indices[x])

    def variables(self, xs: Iterable[IntVar]) -> list[cp_model.IntVar]:
        return list(map(self.variable, xs))

    def minimize(self, terms: Mapping[IntVar, int]) -> None:
        self._note_span(terms)
        self.model.proto.clear_objective()
        objective = self.model.proto.objective
        objective.vars.extend([self.indices[x] for x in terms])
        objective.coeffs.extend(list(terms.values()))

    def post(self, constraint: Any) -> None:
        kind = type(constraint)
        if kind is c.Linear:
            self._row(constraint)
        elif kind is c.Implies:
            enforced = self._row(constraint.consequence).enforcement_literal
            enforced.extend(self._references(constraint.conditions))
        elif kind is c.Clause:
            self._constraints.add().bool_or.literals.extend(self._references(constraint.literals))
        elif kind is c.Abs:
            largest = self._constraints.add().lin_max
            for message, x, sign in (
                (largest.target, constraint.magnitude, 1),
                (largest.exprs.add(), constraint.x, 1),
                (largest.exprs.add(), constraint.x, -1),
            ):
                message.vars.append(self.indices[x])
                message.coeffs.append(sign)
        else:
            self._global(constraint)

    def _global(self, constraint: c.Constraint) -> None:
        model, own, each = self.model, self.variable, self.variables
        match constraint:
            case c.ValueEncoding():
                for value, flag in constraint.pairs():
                    self._encode(constraint.x, value, self.indices[flag])
            case c.Times():
                model.add_multiplication_equality(own(constraint.z), each(constraint.scope[:2]))
            case c.Div():
                model.add_division_equality(own(constraint.z), *each(constraint.scope[:2]))
            case c.Mod():
                model.add_modulo_equality(own(constraint.z), *each(constraint.scope[:2]))
            case c.Max():
                model.add_max_equality(own(constraint.z), each(constraint.xs))
            case c.Min():
                model.add_min_equality(own(constraint.z), each(constraint.xs))
            case c.AllDifferent():
                model.add_all_different(each(constraint.xs))
            case c.Inverse():
                model.add_inverse(each(constraint.f), each(constraint.g))
            case c.Precedence():
                self._precedence(constraint)
            case c.Circuit():
                self._circuit(constraint)
            case c.Routes():
                model.add_multiple_circuit(
                    [(a, b, self._literal(x)) for a, b, x in constraint.arcs]
                )
            case c.Element():
                # A constant index would wrap round if it were negative.
                model.add_linear_constraint(own(constraint.index), 0, len(constraint.array) - 1)
                model.add_element(
                    own(constraint.index), each(constraint.array), own(constraint.value)
                )
            case c.Table():
                self._table(constraint)
            case c.ForbiddenRows():
                sizes = [x.size for x in constraint.scope]
                self._forbid(constraint.scope, tables.merged(constraint.table.rows, sizes))
            case c.Diagram():
                self._diagram(constraint)
            case c.Regular():
                dfa = constraint.dfa
                moves = [(s, v, t) for s, row in enumerate(dfa.moves) for v, t in row.items()]
                model.add_automaton(each(constraint.xs), 0, sorted(dfa.finals), moves)
            case c.NoOverlap():
                model.add_no_overlap(self._tasks(constraint.spans))
            case c.NoOverlap2D():
                model.add_no_overlap_2d(*map(self._tasks, zip(*constraint.boxes, strict=True)))
            case c.TaskCumulative():
                spans, demands = zip(*constraint.uses, strict=True)
                self.widest = max(self.widest, sum(demand.high for demand in demands))
                model.add(own(constraint.capacity) >= 0)
                model.add_cumulative(self._tasks(spans), each(demands), own(constraint.capacity))

    def _tasks(self, spans: Sequence[c.Span]) -> list[cp_model.IntervalVar]:
        """Constraints share a task's interval, but none gets one twice."""
        found, used = [], set()
        for span in spans:
            key = (span.start, span.length, span.active.variable, span.active.value)
            if key in used or key not in self._intervals:
                self._intervals[key] = self._interval(span)
            used.add(key)
            found.append(self._intervals[key])
        return found

    def _interval(self, span: c.Span) -> cp_model.IntervalVar:
        start: Any = self.variable(span.start)
        length: Any = span.length.low if span.length.size == 1 else self.variable(span.length)
        end = start + length if span.length.size == 1 else self.variable(span.end_variable)
        if span.active.is_true:
            return self.model.new_interval_var(start, length, end, "")
        return self.model.new_optional_interval_var(
            start, length, end, self._literal(span.active), ""
        )

    def _table(self, table: c.Table) -> None:
        xs, relation = table.xs, table.relation
        if relation not in self._used:
            used = self._used[relation] = tables.used_values(relation)
            if tables.is_dense(relation, used):
                missing = tables.missing_rows(relation, used)
                self._nogoods[relation] = tables.merged(missing, list(map(len, used)))
        if relation not in self._nogoods:
            self.model.add_allowed_assignments(self.variables(xs), table.rows)
            return
        for x, values in zip(xs, self._used[relation], strict=True):
            if len(values) < x.size:
                domain = cp_model.Domain.from_values(values)
                self.model.add_linear_expression_in_domain(self.variable(x), domain)
        self._forbid(xs, self._nogoods[relation])

    def _forbid(self, xs: Sequence[IntVar], nogoods: Iterable[tables.Nogood]) -> None:
        for row in nogoods:
            clause = [~self._equals(x, v) for x, v in zip(xs, row, strict=True) if v is not None]
            self._constraints.add().bool_or.literals.extend(clause)

    def _equals(self, x: IntVar, value: int) -> int:
        if x.is_boolean:
            return self.indices[x] if value else ~self.indices[x]
        if (x, value) not in self._equalities:
            self._encode(x, value, self.model.new_bool_var("").index)
        return self._equalities[x, value]

    def _encode(self, x: IntVar, value: int, flag: int) -> None:
        self._equalities[x, value] = flag
        self._row(c.Linear({x: 1}, "==", value)).enforcement_literal.append(flag)
        self._row(c.Linear({x: 1}, "!=", value)).enforcement_literal.append(~flag)

    def _diagram(self, diagram: c.Diagram) -> None:
        moves, first = [], 0
        for layer in diagram.layers:
            after = first + 1 + max(source for source, _, _ in layer)
            moves += [(first + source, v, after + target) for source, v, target in layer]
            first = after
        finals = sorted({first + target for _, _, target in diagram.layers[-1]})
        self.model.add_automaton(self.variables(diagram.xs), 0, finals, moves)

    def _precedence(self, chain: c.Precedence) -> None:
        """By the largest value so far. Presolve can take seconds to probe the automaton."""
        below = chain.values[0] - 1
        largest: Any = below
        for x in self.variables(chain.xs):
            self.model.add(x <= largest + 1)
            before, largest = largest, self.model.new_int_var(below, chain.values[-1], "")
            self.model.add_max_equality(largest, [before, x])

    def _circuit(self, circuit: c.Circuit) -> None:
        arcs = [(a, b, self._literal(literal)) for a, b, literal in circuit.arcs]
        self.model.add_circuit(arcs)
        for a, b, skipped in arcs:
            if a == b == circuit.root:
                moves = [~x for tail, head, x in arcs if tail != head]
                self.model.add_bool_and(moves).only_enforce_if(skipped)

    def _note_span(self, terms: Mapping[IntVar, int]) -> None:
        span = 0
        for x, weight in terms.items():
            span += abs(weight) * (x.high - x.low)
        if span > self.widest:
            self.widest = span

    def _row(self, row: c.Linear) -> Any:
        self._note_span(row.terms)
        bound, message = row.bound, self._constraints.add()
        linear = message.linear
        linear.vars.extend([self.indices[x] for x in row.terms])
        linear.coeffs.extend(list(row.terms.values()))
        if row.relation == "!=":
            linear.domain.extend([cp_model.INT_MIN, bound - 1, bound + 1, cp_model.INT_MAX])
        else:
            linear.domain.extend([cp_model.INT_MIN if row.relation == "<=" else bound, bound])
        return message

    def _references(self, literals: Iterable[Literal]) -> list[int]:
        indices = self.indices
        return [indices[x.variable] if x.value else ~indices[x.variable] for x in literals]

    def _literal(self, literal: Literal) -> Any:
        flag = self.model.get_bool_var_from_proto_index(self.indices[literal.variable])
        return flag if literal.value else ~flag
