"""A model as FlatZinc with only the standard's built-ins, which every solver reads."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from cparena.backends import constraints as c
from cparena.backends.formats.writer import Goal, Writer, domain_text, listed
from cparena.backends.modelling.expressions import IntVar, Literal, term_bounds
from cparena.backends.solving.backend import Task

_ROWS = {"<=": "int_lin_le", "==": "int_lin_eq", "!=": "int_lin_ne"}
_FUNCTIONS = {c.Times: "int_times", c.Div: "int_div", c.Mod: "int_mod", c.Abs: "int_abs"}
_ADDED = " :: var_is_introduced"


class FlatZincWriter(Writer):
    """A 0/1 variable is declared as an integer, as a Boolean or as both, as it is used."""

    def __init__(self, task: Task, options: Mapping[str, Any]) -> None:
        super().__init__(task, options)
        self._own = set(task.variables)
        self._integers: set[IntVar] = set()
        self._booleans: set[IntVar] = set()

    def accepts(self, constraint: c.Constraint) -> bool:
        if isinstance(constraint, c.Div | c.Mod):
            return constraint.is_natural
        plain = c.Linear | c.Clause | c.Implies | c.ValueFlag | c.ValueEncoding | c.Element
        return isinstance(constraint, plain | c.Times | c.Abs | c.Max | c.Min)

    def add_variable(self, x: IntVar) -> None:
        if x in self._own:
            self._declare(x, " :: output_var")

    def _declare(self, x: IntVar, note: str) -> None:
        self._integers.add(x)
        self.declarations.append(f"var {domain_text(x)}: {self.names[x]}{note};")

    def integer(self, x: IntVar) -> str:
        if x.size == 1:
            return str(x.low)
        if x not in self._integers:
            self._declare(x, _ADDED)
        return self.names[x]

    def _boolean(self, x: IntVar) -> str:
        if x.size == 1:
            return "true" if x.low else "false"
        if x not in self._booleans:
            self._booleans.add(x)
            self.declarations.append(f"var bool: is_{self.names[x]}{_ADDED};")
        return f"is_{self.names[x]}"

    def _call(self, name: str, *arguments: object) -> None:
        self.items.append(f"constraint {name}({', '.join(map(str, arguments))});")

    def _row(self, row: c.Linear, *flag: str) -> None:
        name = _ROWS[row.relation] + "_reif" * len(flag)
        self._call(name, listed(row.terms.values()), self.integers(row.terms), row.bound, *flag)

    def _clause(self, literals: list[Literal]) -> None:
        sides = ([x.variable for x in literals if x.value == value] for value in (1, 0))
        self._call("bool_clause", *(listed(map(self._boolean, side)) for side in sides))

    def _value_flag(self, flag: Literal, x: IntVar, value: int) -> None:
        name = "int_eq_reif" if flag.value else "int_ne_reif"
        self._call(name, self.integer(x), value, self._boolean(flag.variable))

    def add_constraint(self, constraint: c.Constraint) -> None:
        match constraint:
            case c.Linear():
                self._row(constraint)
            case c.Clause():
                self._clause(list(constraint.literals))
            case c.Implies():
                holds = IntVar(range(2), "")
                self._row(constraint.consequence, self._boolean(holds))
                self._clause([*(~x for x in constraint.conditions), Literal(holds, 1)])
            case c.ValueFlag():
                self._value_flag(constraint.flag, constraint.x, constraint.value)
            case c.ValueEncoding():
                for value, flag in constraint.pairs():
                    self._value_flag(Literal(flag, 1), constraint.x, value)
            case c.Element(index=index):
                place = IntVar(range(index.low + 1, index.high + 2), "")
                self._row(c.Linear({place: 1, index: -1}, "==", 1))
                entries, entry = self.integers(constraint.array), self.integer(constraint.value)
                self._call("array_var_int_element", self.integer(place), entries, entry)
            case c.Max() | c.Min():
                name = "array_int_maximum" if constraint.sign > 0 else "array_int_minimum"
                self._call(name, self.integer(constraint.z), self.integers(constraint.xs))
            case _:
                name = next(
                    name for kind, name in _FUNCTIONS.items() if isinstance(constraint, kind)
                )
                self._call(name, *map(self.integer, constraint.scope))

    def text(self, goal: Goal | None) -> str:
        aim = "satisfy"
        if goal is not None:
            low, high = (end + goal.constant for end in term_bounds(dict(goal.terms)))
            self.names[total := IntVar(range(low, high + 1), "")] = "objective"
            self._declare(total, " :: output_var")
            self._row(c.Linear({**goal.terms, total: -1}, "==", -goal.constant))
            aim = "maximize objective" if goal.maximizing else "minimize objective"
        solve = f"solve{self.search_annotations()} {aim};"
        for name in sorted(self.names[x] for x in self._integers & self._booleans):
            self._call("bool2int", f"is_{name}", name)
        return "\n".join([*self.declarations, *self.items, solve, ""])
