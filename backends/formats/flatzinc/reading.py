"""From a parsed file to a model."""

from __future__ import annotations

import gzip
import itertools
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from backends.formats.flatzinc.annotations import Annotations
from backends.formats.flatzinc.bounds import Bounds
from backends.formats.flatzinc.built_ins import BUILT_INS
from backends.formats.flatzinc.document import Document, FormatError, Variable
from backends.formats.flatzinc.global_constraints import GLOBALS
from backends.formats.flatzinc.parser import parse_flatzinc
from backends.formats.minizinc import compile_minizinc
from backends.modelling.collector import collector_paused
from backends.modelling.errors import Unsupported
from backends.modelling.expressions import IntVar
from backends.modelling.marks import Marked
from backends.modelling.model import Model, Restriction
from backends.modelling.search import Search

MAX_BYTES = 256 * 2**20
_TRANSLATIONS = BUILT_INS | GLOBALS


def read_document(path: str | Path, data: Iterable[str | Path] = ()) -> Document:
    path, files = Path(path), [data] if isinstance(data, str | Path) else list(data)
    if path.suffix.lower() == ".mzn":
        return parse_flatzinc(compile_minizinc(path, files), f"{path} as FlatZinc")
    if files:
        raise FormatError(f"{path}: only a .mzn model takes data files")
    with gzip.open(path) if path.suffix.lower() == ".gz" else path.open("rb") as file:
        if len(content := file.read(MAX_BYTES + 1)) > MAX_BYTES:
            raise FormatError(f"{path}: larger than the limit of {MAX_BYTES >> 20} MB")
    is_wide = content[:2] in (b"\xff\xfe", b"\xfe\xff")
    return parse_flatzinc(
        content.decode("utf-16" if is_wide else "utf-8-sig", "replace"), str(path)
    )


def read_model(path: str | Path, data: Iterable[str | Path] = (), free: bool = False) -> Model:
    """A `.fzn` file, or a `.mzn` file with its data files. `m.outputs` has its output variables.

    With `free`, the file's search annotations are only advice.
    """
    document, m = read_document(path, data), Model()
    terms = fill_model(m, document, free)
    for name, (entries, shape, _) in document.outputs.items():
        own = [terms[x.number] if isinstance(x, Variable) else x for x in entries]
        if shape is None:
            m.outputs[name] = own[0]
        else:
            from backends.modelling.arrays import Array  # NumPy loads only when it is needed

            m.outputs[name] = Array.of(own, list(map(len, shape)))
            for x, place in zip(own, itertools.product(*shape), strict=False):
                if isinstance(x, IntVar) and x.name.startswith("X_INTRODUCED"):
                    x.name = f"{name}[{', '.join(map(str, place))}]"
    return m


@collector_paused()
def fill_model(m: Model, document: Document, free: bool = False) -> list[IntVar]:
    """Gives the model's variable for each of the file's."""
    if document.declined is not None:
        raise Unsupported(document.declined)
    terms = _variables(m, document)
    m.constraints += [Marked(mark, (), is_optional=False) for mark in sorted(document.folded)]
    for name, arguments, offset in document.constraints:
        own: list[Any] = [
            [terms[x.number] if type(x) is Variable else x for x in argument]
            if type(argument) is list
            else terms[argument.number]
            if type(argument) is Variable
            else argument
            for argument in arguments
        ]
        if offset in document.marks:
            m.constraints.append(Marked(document.marks[offset], _TRANSLATIONS[name](*own)))
        else:
            m.constraints += _TRANSLATIONS[name](*own)
    if document.goal != "satisfy":
        goal = document.objective
        state = m.minimize if document.goal == "minimize" else m.maximize
        state(terms[goal.number] if isinstance(goal, Variable) else goal)
    notes = Annotations(document.annotations)
    phases, mode = tuple(notes.our_phases(terms)), "free" if free else "annotated"
    if phases or notes.restarts or free:
        m.strategy = Search(phases, restarts=notes.restarts, mode=mode)
    m.start_from({terms[x.number]: value for x, value in notes.start.items()})
    return terms


def _variables(m: Model, document: Document) -> list[IntVar]:
    """A Boolean serves as its own integer."""
    bounds = Bounds(document, m.deadline)
    twins: dict[Variable, Variable] = {}
    for name, arguments, _ in document.constraints:
        if name == "bool2int" and type(arguments[0]) is type(arguments[1]) is Variable:
            flag, number = arguments
            if not number.is_boolean and 0 in (values := bounds.domain(number)) and 1 in values:
                twins.setdefault(number, flag)
    own = {x: m.int_var(bounds.domain(x), x.name) for x in document.variables if x not in twins}
    if bounds.invented:
        x, end = bounds.invented[-1]
        worse_end = (document.objective, int(document.goal == "minimize"))
        m.restriction = Restriction(
            f"the file gives {x.name} no {('lower', 'upper')[end]} bound, so we had to invent one",
            spares_optimum=bounds.invented == [worse_end],
        )
    return [own[twins.get(x, x)] for x in document.variables]
