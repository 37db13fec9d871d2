"""A model as MiniZinc, with each global constraint that MiniZinc's library has kept whole."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from cparena.backends import constraints as c
from cparena.backends.formats.writer import Goal, Writer, domain_text, listed
from cparena.backends.modelling.expressions import IntVar, Literal
from cparena.backends.solving.backend import Task

_RELATIONS = {"<=": "<=", "==": "=", "!=": "!="}
_WIDEST = 10_000  # solvers index the values of automata and counts in arrays


def _is_narrow(xs: Sequence[IntVar]) -> bool:
    return bool(xs) and max(x.high for x in xs) - min(x.low for x in xs) < _WIDEST


def _is_solid(spans: Iterable[c.Span]) -> bool:
    """Solvers differ on tasks of length 0, and few have optional ones."""
    return all(span.length.low > 0 and span.active.is_true for span in spans)


class MiniZincWriter(Writer):
    def __init__(self, task: Task, options: Mapping[str, Any]) -> None:
        super().__init__(task, options)
        self._own = set(task.variables)
        self._booleans: set[IntVar] = set()
        self._includes: set[str] = set()

    def accepts(self, constraint: c.Constraint) -> bool:
        match constraint:
            case c.Linear() | c.Clause() | c.Implies() | c.ValueFlag() | c.ValueEncoding():
                return True
            case c.Element() | c.Times() | c.Abs() | c.Max() | c.Min() | c.AllDifferent():
                return True
            case c.Div() | c.Mod():
                return constraint.is_natural
            case c.Table():
                return _is_narrow(constraint.xs) or len(constraint.xs) > 1
            case c.Lex() | c.Among():
                return constraint.encoding == "auto" and bool(constraint.xs)
            case c.Regular():  # Chuffed crashes on a word of one letter
                return len(constraint.xs) > 1 and _is_narrow(constraint.xs)
            case c.Cardinality() | c.NValues():
                return _is_narrow(constraint.xs)
            case c.Tour() | c.SubCircuit() | c.Inverse():
                return bool(constraint.scope)
            case c.NoOverlap():
                return all(span.length.low > 0 for span in constraint.spans)
            case c.TaskCumulative():
                return constraint.is_natural and all(s.length.low for s, _ in constraint.uses)
            case c.NoOverlap2D():
                return _is_solid(itertools.chain(*constraint.boxes))
            case c.BinPacking():
                return bool(constraint.bins and constraint.loads) and min(constraint.sizes) > 0
        return False

    def add_variable(self, x: IntVar) -> None:
        if x in self._own or x.size > 1:
            if x.is_boolean and x.size > 1:
                self._booleans.add(x)
            kind = "bool" if x in self._booleans else domain_text(x)
            self.declarations.append(f"var {kind}: {self.names[x]};")

    def integer(self, x: IntVar) -> str:
        if x.size == 1:
            return str(x.low) if x.low >= 0 else f"({x.low})"
        return f"bool2int({self.names[x]})" if x in self._booleans else self.names[x]

    def _literal(self, literal: Literal) -> str:
        if literal.variable.size == 1:
            return "true" if literal.is_true else "false"
        return ("" if literal.value else "not ") + self.names[literal.variable]

    def sum(self, terms: Mapping[IntVar, int], constant: int = 0) -> str:
        parts = [f"{w} * " * (w != 1) + self.integer(x) for x, w in terms.items()]
        parts += [str(constant)] if constant or not parts else []
        # A long chain of `+` would overflow the compiler's stack.
        return (
            " + ".join(parts).replace("+ -", "- ") if len(parts) < 20 else f"sum({listed(parts)})"
        )

    def _row(self, row: c.Linear) -> str:
        return f"{self.sum(row.terms)} {_RELATIONS[row.relation]} {row.bound}"

    def _global(self, name: str, *arguments: object) -> str:
        self._includes.add(name)
        return f"{name}({', '.join(map(str, arguments))})"

    def _from_one(self, xs: Iterable[IntVar]) -> str:
        return listed(f"{self.integer(x)} + 1" for x in xs)

    def add_constraint(self, constraint: c.Constraint) -> None:
        self.items.append(f"constraint {self._basic(constraint) or self._whole(constraint)};")

    def _basic(self, constraint: c.Constraint) -> str | None:
        own = self.integer
        match constraint:
            case c.Linear():
                return self._row(constraint)
            case c.Clause(literals=literals):
                return f"exists({listed(map(self._literal, literals))})" if literals else "false"
            case c.Implies():
                conditions = " /\\ ".join(map(self._literal, constraint.conditions))
                return f"{conditions} -> {self._row(constraint.consequence)}"
            case c.ValueFlag():
                is_taken = self._literal(constraint.flag)
                return f"({is_taken}) <-> {own(constraint.x)} = {constraint.value}"
            case c.ValueEncoding(x=x):
                pairs = ((self._literal(Literal(flag, 1)), v) for v, flag in constraint.pairs())
                return f"forall({listed(f'{flag} <-> {own(x)} = {v}' for flag, v in pairs)})"
            case c.Element():
                entries = self.integers(constraint.array)
                return f"{entries}[{own(constraint.index)} + 1] = {own(constraint.value)}"
            case c.Times() | c.Div() | c.Mod():
                symbol = (
                    "*" if isinstance(constraint, c.Times) else type(constraint).__name__.lower()
                )
                return f"{own(constraint.x)} {symbol} {own(constraint.y)} = {own(constraint.z)}"
            case c.Abs():
                return f"abs({own(constraint.x)}) = {own(constraint.magnitude)}"
            case c.Max() | c.Min():
                name = "max" if constraint.sign > 0 else "min"
                return f"{name}({self.integers(constraint.xs)}) = {own(constraint.z)}"
        return None

    def _whole(self, constraint: c.Constraint) -> str:
        call, own, each = self._global, self.integer, self.integers
        match constraint:
            case c.AllDifferent():
                return call("all_different", each(constraint.xs))
            case c.Table():
                rows = " | ".join(", ".join(map(str, row)) for row in constraint.rows)
                return call("table", each(constraint.xs), f"[| {rows} |]")
            case c.Lex():
                name = "lex_less" if constraint.strict else "lex_lesseq"
                return call(name, each(constraint.xs), each(constraint.ys))
            case c.Among():
                values = f"{{{', '.join(map(str, sorted(constraint.values)))}}}"
                return call("among", own(constraint.count), each(constraint.xs), values)
            case c.NValues():
                return call("nvalue", own(constraint.count), each(constraint.xs))
            case c.Regular():
                return self._regular(constraint)
            case c.Cardinality():
                return self._cardinality(constraint)
            case c.Tour() | c.SubCircuit():
                return self._cycle(constraint)
            case c.Inverse():
                return call("inverse", self._from_one(constraint.f), self._from_one(constraint.g))
            case c.BinPacking():
                bins = self._from_one(constraint.bins)
                return call("bin_packing_load", each(constraint.loads), bins, constraint.sizes)
            case c.NoOverlap2D():
                across, down = zip(*constraint.boxes, strict=True)
                (xs, widths), (ys, heights) = self._times(across), self._times(down)
                return call("diffn", xs, ys, widths, heights)
            case c.NoOverlap() if _is_solid(constraint.spans):
                return call("disjunctive", *self._times(constraint.spans))
            case c.NoOverlap():
                return self._cumulative([(span, "1") for span in constraint.spans], "1")
        assert isinstance(constraint, c.TaskCumulative)
        uses = [(span, own(demand)) for span, demand in constraint.uses]
        return self._cumulative(uses, own(constraint.capacity))

    def _times(self, spans: Sequence[c.Span]) -> tuple[str, str]:
        return self.integers(s.start for s in spans), self.integers(s.length for s in spans)

    def _cumulative(self, uses: list[tuple[c.Span, str]], capacity: str) -> str:
        demands = (
            demand if span.active.is_true else f"{demand} * bool2int({self._literal(span.active)})"
            for span, demand in uses
        )
        times = self._times([span for span, _ in uses])
        return (
            f"{capacity} >= 0 /\\ {self._global('cumulative', *times, listed(demands), capacity)}"
        )

    def _regular(self, constraint: c.Regular) -> str:
        dfa, xs = constraint.dfa, constraint.xs
        letters = range(min(x.low for x in xs), max(x.high for x in xs) + 1)
        rows = (", ".join(str(moves.get(v, -1) + 1) for v in letters) for moves in dfa.moves)
        word = listed(self.sum({x: 1}, 1 - letters[0]) for x in xs)
        finals = f"{{{', '.join(str(state + 1) for state in sorted(dfa.finals))}}}"
        table = f"[| {' | '.join(rows)} |]"
        return self._global("regular", word, len(dfa.moves), len(letters), table, 1, finals)

    def _cardinality(self, constraint: c.Cardinality) -> str:
        xs, cover = self.integers(constraint.xs), sorted(constraint.ranges)
        counts = []
        for value in cover:
            low, high = constraint.ranges[value]
            if (count := constraint.counters.get(value)) is None:
                self.add_variable(count := IntVar(range(low, high + 1), ""))
            counts.append(count)
        return self._global("global_cardinality", xs, cover, self.integers(counts))

    def _cycle(self, constraint: c.Tour | c.SubCircuit) -> str:
        xs, first = constraint.successors, 0
        if constraint.may_skip and xs[0].low == xs[0].high == 0:  # the others count from 1 already
            xs, first = xs[1:], 1
        may_skip = constraint.may_skip and any(x.can_be(k) for k, x in enumerate(xs, first))
        nodes = self.integers(xs) if first else self._from_one(xs)
        inside = f"forall(x in {nodes})(x in 1..{len(xs)})"
        if len(xs) == 1:
            return inside
        return f"{inside} /\\ {self._global('subcircuit' if may_skip else 'circuit', nodes)}"

    def text(self, goal: Goal | None, more: Iterable[str] = ()) -> str:
        aim, defined = "satisfy", []
        if goal is not None:
            defined = [f"var int: objective = {self.sum(goal.terms, goal.constant)};"]
            aim = "maximize objective" if goal.maximizing else "minimize objective"
        # Debian's Gecode fails on `globals.mzn`, so each is included by its own name.
        includes = [f'include "{name}.mzn";' for name in sorted(self._includes)]
        solve = f"solve{self.search_annotations()} {aim};"
        return "\n".join([*includes, *self.declarations, *defined, *self.items, solve, *more, ""])
