"""Holds a solution against the model itself, and not against what the compiler made of it."""

from __future__ import annotations

import re
from collections.abc import Collection
from contextlib import suppress

from cparena.backends.formats.flatzinc.document import Document, FormatError, Variable
from cparena.backends.formats.flatzinc.parser import parse_flatzinc
from cparena.backends.formats.flatzinc.reading import fill_model
from cparena.backends.formats.minizinc.compiling import Compiler
from cparena.backends.formats.minizinc.declarations import Lookup, quoted
from cparena.backends.formats.minizinc.scanning import as_parameters
from cparena.backends.formats.minizinc.sources import Sources
from cparena.backends.modelling.errors import Unsupported
from cparena.backends.modelling.model import Model
from cparena.backends.modelling.result import Status
from cparena.backends.solving.solve import solve

COMPLETING_SECONDS = 60
_REFLECTION = re.compile(
    r"\b(lb|ub|dom|dom_bounds|dom_size|is_fixed|is_same|has_ann)(_array)?\s*\("
)
_FUNCTION = re.compile(r"\bfunction\b[^;]*?:\s*(\w+)\s*\(")
_INCONSISTENCY = re.compile(r"model inconsistency detected:?\s*(.*?)(?: Warning:|$)", re.IGNORECASE)


def objection(document: Document, value_of: Lookup, left_out: Collection[str] = ()) -> str | None:
    """Why the model rejects these values, if it does. `Unsupported` if that cannot be told.

    With its variables as data, the compiler only evaluates the model. Where that cannot be done,
    or may change what the model means, as for `ub(x)`, the values are given as constraints.
    """
    if (sources := document.sources) is None:
        return None
    data = [f"{quoted(name)} = {own.spelt(value_of)};\n" for name, own in document.declared.items()]
    claimed = None if document.goal == "satisfy" else value_of(document.objective)
    with suppress(Unsupported):
        fixed = sources.rewritten(lambda text: as_parameters(text, document.declared))
        cause = _objection(fixed, "".join(data), claimed, left_out)
        if cause is None or not _sees_variables("".join(sources.model_texts)):
            return cause
    return _objection(sources, "".join(f"constraint {own}" for own in data), claimed, left_out)


def _sees_variables(text: str) -> bool:
    """Whether the model can mean something else once they are parameters."""
    functions = _FUNCTION.findall(text)
    return bool(_REFLECTION.search(text)) or len(set(functions)) < len(functions)


def _objection(
    sources: Sources, items: str, claimed: int | None, left_out: Collection[str]
) -> str | None:
    """What the compiler leaves open, such as the variables of a `let`, a solver fills in."""
    with Compiler.of(sources) as compiler:
        try:  # the flag makes a second value of a variable a constraint
            text = compiler.flatten(items, left_out, ["--allow-multiple-assignments"])
            rest = parse_flatzinc(text, "the model with the solution as data")
        except FormatError as error:
            raise Unsupported(f"MiniZinc does not take the solution as data: {error}") from None
    terms = fill_model(m := Model(), rest, free=True)
    m.objective, refusal = None, f"{sources.name} rejects it, given as data"
    if not _is_feasible(m):
        place = _INCONSISTENCY.search(compiler.warnings)
        return f"{refusal}: {place[1][:300]}" if place and place[1] else refusal
    if claimed is not None:
        goal = rest.objective
        term = terms[goal.number] if isinstance(goal, Variable) else m.int_var([goal])
        m.add(term == claimed)
        if not _is_feasible(m):
            instead = f", but {term.low}" if term.size == 1 else ""
            return f"{refusal}: its objective is not {claimed}{instead}"
    return None


def _is_feasible(m: Model) -> bool:
    result = solve(m, "native", COMPLETING_SECONDS)
    if result.status == Status.UNKNOWN:
        cause = result.reason or f"none were found in {COMPLETING_SECONDS} s"
        raise Unsupported(f"the model's local variables need values: {cause}")
    return result.status != Status.INFEASIBLE
