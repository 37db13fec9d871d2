"""The field's file formats, in and out."""

from cparena.backends.formats.flatzinc.annotations import Annotations
from cparena.backends.formats.flatzinc.document import (
    Call,
    Constraints,
    Document,
    FormatError,
    Variable,
    replaced,
)
from cparena.backends.formats.flatzinc.parser import parse_flatzinc, refuse_json
from cparena.backends.formats.flatzinc.reading import fill_model
from cparena.backends.formats.minizinc.checking import objection
from cparena.backends.formats.minizinc.compiling import (
    Compiled,
    check_sources,
    compile_minizinc,
    solver_description,
)
from cparena.backends.formats.minizinc.declarations import nested
from cparena.backends.formats.minizinc.sources import Sources, file_kind
from cparena.backends.formats.opening import read_document, read_model

__all__ = [
    "Annotations", "Call", "Compiled", "Constraints", "Document", "FormatError", "Sources",
    "Variable", "check_sources", "compile_minizinc", "file_kind", "fill_model", "nested",
    "objection", "parse_flatzinc", "read_document", "read_model", "refuse_json", "replaced",
    "solver_description",
]  # fmt: skip
