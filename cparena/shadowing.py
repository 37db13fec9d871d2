"""Our packages have common names, which a user's own files can take."""

import importlib.util
from pathlib import Path

_HOME = Path(__file__).resolve().parent.parent


def require_ours(package: str, purpose: str) -> None:
    spec = importlib.util.find_spec(package)
    origin = spec.origin if spec else None
    if origin is not None and Path(origin).resolve().parent.parent != _HOME:
        raise ImportError(
            f"{origin} hides cparena's own package `{package}`, which {purpose} needs. "
            "Give it another name"
        )
