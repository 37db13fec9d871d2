"""`propagate`: the native engine's fixpoint, without search."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, cast

from backends.modelling.model import Model
from backends.modelling.search import Domains
from backends.solving.session import Session

if TYPE_CHECKING:
    from backends.native.backend import Native


def propagate(model: Model, **options: Any) -> Domains | None:
    """The domains at the root, where `domains[x]` is a sorted list. None if one is wiped out."""
    session = Session(model, "native", None, 0, options)
    session.load()
    native = cast("Native", session.backend)
    return native.domains if not session.lowering.infeasible and native.settle_root() else None
