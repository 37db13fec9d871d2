"""The errors that modelling and solving raise."""

from __future__ import annotations

import difflib
import sys
import warnings
from collections.abc import Iterable
from typing import Any

_MOST_NAMES = 32  # CP-SAT has hundreds of parameters


class ModelError(ValueError):
    """A model is malformed."""


class ModelWarning(UserWarning):
    """Python has evaluated something that was probably meant to be part of the model."""


class OptionError(ValueError):
    """A name or an option is unknown, or has a value that it cannot take."""


class NotInstalled(OptionError):
    """A backend's solver library is missing."""


class Unsupported(Exception):
    """A valid model or instance is past a stated limit, and is declined."""


class SolverError(RuntimeError):
    """A solver crashed, or ended in a way that cannot be read."""


class WrongAnswer(SolverError):
    """A solver's answer failed an independent check."""


class TimeUp(Exception):
    """The deadline passed. `solve` turns this into a status."""

    best: Any = None  # an answer that was found, but not proven the best


def warn_at_users_line(message: str) -> None:
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith(
        ("cparena.backends.", "numpy.")
    ):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, ModelWarning, stacklevel=level)


def unknown_name(kind: str, name: object, known: Iterable[str]) -> str:
    """A message that gives the nearest valid name, and lists as many as can be read."""
    names = sorted(known)
    folded = {known_name.lower(): known_name for known_name in names}
    nearest = difflib.get_close_matches(str(name).lower(), folded, n=1, cutoff=0.5)
    hint = f" Did you mean {folded[nearest[0]]!r}?" if nearest else ""
    if len(names) > _MOST_NAMES:
        names[_MOST_NAMES:] = [f"and {len(names) - _MOST_NAMES} more"]
    return f"unknown {kind} {name!r}.{hint} Known: {', '.join(names) or 'none'}"
