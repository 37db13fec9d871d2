"""The field's file formats, in and out."""

from backends.formats.flatzinc.annotations import Annotations
from backends.formats.flatzinc.document import Call, Document, FormatError, Variable
from backends.formats.flatzinc.parser import parse_flatzinc, refuse_json
from backends.formats.flatzinc.reading import fill_model
from backends.formats.minizinc.checking import objection
from backends.formats.minizinc.compiling import (
    Compiled,
    check_sources,
    compile_minizinc,
    solver_description,
)
from backends.formats.minizinc.declarations import nested
from backends.formats.minizinc.sources import Sources, file_kind
from backends.formats.opening import read_document, read_model

__all__ = [
    "Annotations", "Call", "Compiled", "Document", "FormatError", "Sources", "Variable",
    "check_sources", "compile_minizinc", "file_kind", "fill_model", "nested", "objection",
    "parse_flatzinc", "read_document", "read_model", "refuse_json", "solver_description",
]  # fmt: skip
