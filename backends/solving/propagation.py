"""`propagate`: the native engine's fixpoint, without search."""

from __future__ import annotations

from typing import Any

from cparena.backends.modelling.model import Model
from cparena.backends.modelling.search import Domains
from cparena.backends.solving.session import Session


def propagate(model: Model, **options: Any) -> Domains | None:
    """The domains at the root, where `domains[x]` is a sorted list. None if one is wiped out."""
    session = Session(model, "native", None, 0, {"learning": False, **options})
    session.load()
    return None if session.is_refuted else session.backend.root_domains()
