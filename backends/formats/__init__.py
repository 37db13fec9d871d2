"""The field's file formats, in and out."""

from backends.formats.flatzinc.annotations import Annotations
from backends.formats.flatzinc.document import Call, Document, FormatError, Variable
from backends.formats.flatzinc.parser import parse_flatzinc
from backends.formats.flatzinc.reading import fill_model, read_document, read_model
from backends.formats.minizinc import compile_minizinc, solver_description

__all__ = [
    "Annotations", "Call", "Document", "FormatError", "Variable", "compile_minizinc",
    "fill_model", "parse_flatzinc", "read_document", "read_model", "solver_description",
]  # fmt: skip
