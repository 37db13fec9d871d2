"""FlatZinc's items. Those that are not among the usual ones are read token by token."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from typing import Any

from cparena.backends.formats.flatzinc.document import (
    DECLARED,
    FOLDED,
    MARKED,
    Call,
    Document,
    FormatError,
    Output,
    Variable,
)
from cparena.backends.formats.flatzinc.expressions import Tokens
from cparena.backends.formats.flatzinc.signatures import fault, standard_name
from cparena.backends.formats.flatzinc.usual_items import INTRODUCED, Names, UsualItems
from cparena.backends.modelling.collector import collector_paused
from cparena.backends.modelling.marks import MARKS

MAX_VARIABLES = 10_000_000

_BINARY = range(2)


@collector_paused()
def parse_flatzinc(text: str, name: str = "the model") -> Document:
    """Raises `FormatError`, with the line and the cause."""
    refuse_json(text, name)
    return _Parser(Document(name, text)).parse()


def refuse_json(text: str, name: str) -> None:
    keys = ('"variables"', '"constraints"', '"solve"')
    if re.match(r"\s*\{", text) and all(key in text for key in keys):
        raise FormatError(
            f"{name}: we do not read FlatZinc in JSON. Give the .mzn model, or compile it to a "
            "plain .fzn file with `minizinc -c --solver cparena`"
        )


class _Parser:
    def __init__(self, document: Document) -> None:
        self.document = document
        self.names = Names()

    def parse(self) -> Document:
        document, offset, is_last = self.document, 0, False
        usual = UsualItems(document, self.names)
        while document.declined is None and not is_last:
            tokens = Tokens(document, self.names, usual.read(offset))
            is_last = tokens.word == "solve"
            self._item(tokens)
            offset = tokens.end
            if document.declined is None:
                tokens.expect(";")
            if is_last and tokens.word and document.declined is None:
                raise tokens.error("nothing may follow the solve item")
        return document

    def _item(self, tokens: Tokens) -> None:
        if not tokens.word:
            raise tokens.error("the file ends without a solve item")
        if tokens.accept("predicate"):
            while tokens.word not in (";", ""):
                tokens.take()
        elif tokens.accept("constraint"):
            self._constraint(tokens)
        elif tokens.accept("solve"):
            self._solve(tokens)
        else:
            self._declaration(tokens)

    def _decline(self, offset: int, reason: str) -> None:
        self.document.declined = f"{self.document.place(offset)}: {reason}"

    def _constraint(self, tokens: Tokens) -> None:
        start, name = tokens.offset, tokens.name()
        tokens.expect("(")
        arguments = tokens.listed(")")
        notes = {note.name for note in tokens.annotations()}
        for mark in MARKS if notes else ():
            if MARKED + mark in notes:
                self.document.marks[start] = mark
            if FOLDED + mark in notes:
                self.document.folded.add(mark)
        name = standard_name(name, len(arguments))
        if "float" in name:
            self._decline(start, f"{name} is on floats, and cparena takes only integers")
        elif (cause := fault(name, arguments)) is not None:
            raise tokens.error(cause, start)
        elif name == DECLARED:
            self.document.declarations.append(Call(name, arguments, start))
        else:
            self.document.constraints.append(Call(name, arguments, start))

    def _solve(self, tokens: Tokens) -> None:
        document = self.document
        document.annotations = tokens.annotations()
        document.goal = tokens.expect("satisfy", "minimize", "maximize")
        if document.goal != "satisfy":
            start, document.objective = tokens.offset, tokens.expression()
            if type(document.objective) not in (int, Variable):
                raise tokens.error("the objective must be an integer variable", start)

    def _variable(self, name: str, domain: Sequence[int] | None, is_boolean: bool) -> Variable:
        variables = self.document.variables
        variables.append(variable := Variable(name, domain, is_boolean, len(variables)))
        return variable

    def _declaration(self, tokens: Tokens) -> None:
        start, length = tokens.offset, None
        if tokens.accept("array"):
            tokens.expect("[")
            indices = tokens.expression()
            if type(indices) is not range or (indices and indices.start != 1):
                raise tokens.error("the indices of an array must be 1..n", start)
            length = indices.stop - indices.start
            tokens.expect("]")
            tokens.expect("of")
        is_variable = tokens.accept("var")
        kind, values = _type(tokens)
        tokens.expect(":")
        if (name := tokens.name()) in self.names:
            raise tokens.error(f"{name} is declared twice", start)
        annotations = tokens.annotations()
        value = tokens.expression() if tokens.accept("=") else None
        if is_variable and kind == "float":
            return self._decline(start, f"{name} is a float, and cparena takes only integers")
        if kind == "set" and value is None and values is not None and not values:
            value = frozenset() if length is None else [frozenset()] * min(length, MAX_VARIABLES)
        if is_variable and kind == "set" and value is None:
            advice = "Give the .mzn file, whose sets MiniZinc then turns into Booleans"
            return self._decline(start, f"{name} is a set variable. {advice}")
        if value is None and not is_variable:
            raise tokens.error(f"the parameter {name} needs a value", start)
        domain = tuple(sorted(values)) if isinstance(values, frozenset) else values
        if value is None:
            if len(self.document.variables) + (length or 1) > MAX_VARIABLES:
                raise tokens.error(
                    f"it has more than the limit of {MAX_VARIABLES:,} variables", start
                )
            names = [name] if length is None else [f"{name}[{k + 1}]" for k in range(length)]
            entries: list[Any] = [self._variable(own, domain, kind == "bool") for own in names]
            for x in entries if INTRODUCED in (note.name for note in annotations) else ():
                x.is_introduced = True
        else:
            entries = [value] if length is None else value
            if type(entries) is not list or len(entries) != (1 if length is None else length):
                raise tokens.error(f"{name} must be an array of {length} entries", start)
            if not {*map(type, entries)} <= _TYPES[kind] | ({Variable} if is_variable else set()):
                raise tokens.error(f"the value of {name} does not fit its type", start)
            for entry in entries if values is not None and kind in ("int", "bool") else ():
                if not (type(entry) is Variable and entry.domain == domain):
                    self.document.constraints.append(Call("set_in", [entry, values], start))
            if kind == "set" and values is not None and not all(_fits(s, values) for s in entries):
                self.document.constraints.append(Call("bool_eq", [0, 1], start))
        self.names.define(name, entries[0] if length is None else entries)
        if kind != "float":
            self._note_output(tokens, name, entries, annotations, kind)
        return None

    def _note_output(
        self, tokens: Tokens, name: str, entries: list[Any], notes: list[Call], kind: str
    ) -> None:
        outputs = self.document.constant_sets if kind == "set" else self.document.outputs
        is_boolean = kind == "bool"
        for note in notes:
            if note.name == "output_var" and type(self.names[name]) is not list:
                outputs[name] = Output(entries, None, is_boolean)
            elif note.name == "output_array":
                shape = note.arguments[0] if note.arguments else None
                if type(shape) is list:
                    shape = [range(1, 1) if own == frozenset() else own for own in shape]
                is_shape = type(shape) is list and {*map(type, shape)} == {range}
                lengths = [own.stop - own.start for own in shape or ()] if is_shape else [-1]
                if math.prod(lengths) != len(entries) or max(lengths) > MAX_VARIABLES:
                    raise tokens.error(
                        f"output_array does not fit the length of {name}", note.offset
                    )
                outputs[name] = Output(entries, shape, is_boolean)


_TYPES: dict[str, set[type]] = {
    "bool": {int}, "int": {int}, "float": {int, float}, "set": {range, frozenset, float},
}  # fmt: skip


def _fits(members: Any, allowed: range | frozenset[int]) -> bool:
    if type(members) is range and type(allowed) is range:
        return not members or (members[0] in allowed and members[-1] in allowed)
    return type(members) is float or all(value in allowed for value in members)


def _type(tokens: Tokens) -> tuple[str, range | frozenset[int] | None]:
    """Its kind, and the values that it allows."""
    kind = "int"
    if tokens.accept("set"):
        tokens.expect("of")
        kind = "set"
    if tokens.word in ("bool", "int", "float"):
        word = tokens.take()
        return word if kind == "int" else kind, _BINARY if word == "bool" else None
    if not tokens.word or tokens.word[0] not in "{+-0123456789":
        raise tokens.unexpected("a declaration, a constraint or the solve item")
    start, values = tokens.offset, tokens.expression()
    if type(values) is int:
        raise tokens.error("a type is a range or a set, not a number", start)
    return ("float", None) if type(values) is float else (kind, values)
