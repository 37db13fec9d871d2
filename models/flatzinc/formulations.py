"""The file's own model, with its search annotations as orders or as advice."""

from cparena.backends import Model
from cparena.backends.formats import Document, fill_model
from cparena.models.flatzinc.solutions import solution_of
from cparena.models.problem import Decoding


def _decoding(m: Model, document: Document, is_free: bool) -> Decoding:
    terms = fill_model(m, document, is_free)
    return Decoding(lambda value: solution_of(document, [value.values[x] for x in terms]))


def annotated(m: Model, document: Document) -> Decoding:
    """A backend follows the annotations as far as it can."""
    return _decoding(m, document, False)


def free(m: Model, document: Document) -> Decoding:
    """MiniZinc's `-f`: a backend may mix the annotations with its own search, or ignore them."""
    return _decoding(m, document, True)
