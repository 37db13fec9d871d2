"""From a file to a model."""

from __future__ import annotations

import itertools
import warnings
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import Any

from cparena.backends.files import read_text
from cparena.backends.formats.flatzinc.document import Document, FormatError, Variable
from cparena.backends.formats.flatzinc.parser import parse_flatzinc
from cparena.backends.formats.flatzinc.reading import fill_model
from cparena.backends.formats.minizinc.checking import objection
from cparena.backends.formats.minizinc.compiling import Compiled
from cparena.backends.formats.minizinc.sources import Sources, file_kind
from cparena.backends.modelling.assignment import Assignment
from cparena.backends.modelling.constraint import Constraint
from cparena.backends.modelling.errors import Unsupported, WrongAnswer
from cparena.backends.modelling.expressions import IntVar
from cparena.backends.modelling.model import Model


def read_document(path: str | Path, data: Iterable[str | Path] = ()) -> Document:
    path, files = Path(path), [data] if isinstance(data, str | Path) else list(data)
    if file_kind(path) == ".mzn":
        return Compiled.of(Sources.open(path, files)).parse()
    if files:
        raise FormatError(f"{path}: only a .mzn model takes data files")
    path.stat()  # a missing file raises `FileNotFoundError`
    return parse_flatzinc(read_text(path, FormatError), str(path))


def read_model(
    path: str | Path, data: Iterable[str | Path] = (), free: bool = False, *, check: bool = True
) -> Model:
    """A `.fzn` file, or a `.mzn` file with its data files. `m.outputs` has its variables.

    With `free`, the file's search annotations are only advice. With `check`, `solve` gives its
    best solution back to MiniZinc, and raises `WrongAnswer` if the `.mzn` model rejects it.
    """
    document, m = read_document(path, data), Model()
    terms = fill_model(m, document, free)

    def term_of(x: Variable | int) -> Any:
        return terms[x.number] if isinstance(x, Variable) else x

    m.outputs = {name: own.terms(term_of) for name, own in document.declared.items()}
    for name, (entries, shape, _) in document.outputs.items():
        own = list(map(term_of, entries))
        if shape is None:
            m.outputs[name] = own[0]
        else:
            from cparena.backends.modelling.arrays import (
                Array,  # NumPy loads only when it is needed
            )

            m.outputs[name] = Array.of(own, list(map(len, shape)))
            for x, place in zip(own, itertools.product(*shape), strict=False):
                if isinstance(x, IntVar) and x.name.startswith("X_INTRODUCED"):
                    x.name = f"{name}[{', '.join(map(str, place))}]"
    if check and document.sources is not None:
        m.final_check = partial(_hold_against_file, document, terms, list(m.constraints))
    return m


def _hold_against_file(
    document: Document, terms: list[IntVar], read: list[Constraint], m: Model, best: Assignment
) -> None:
    def value_of(x: Variable | int) -> int:
        return best.values[terms[x.number]] if isinstance(x, Variable) else x

    if not set(map(id, m.constraints)).issuperset(map(id, read)):
        return  # with constraints taken out, it is no longer the file's model
    try:
        if cause := objection(document, value_of, best.left_out):
            raise WrongAnswer(cause)
    except Unsupported as error:
        warnings.warn(f"the solution was checked only as FlatZinc: {error}", stacklevel=3)
