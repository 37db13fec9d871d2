"""Where the benchmark sets are, and what to do if one is missing."""

from __future__ import annotations

import os
from pathlib import Path

from platformdirs import user_cache_path

from cparena.models import InputError

VARIABLE = "CPARENA_DATA"


def data_folder() -> Path:
    """It holds one folder a set."""
    return Path(os.environ.get(VARIABLE) or user_cache_path("cparena") / "data").expanduser()


def fetch_hint(relative: str) -> str:
    return f"run `cparena fetch {Path(relative).parts[0]}`"


def find_files(pattern: str) -> list[Path]:
    if not (found := sorted(data_folder().glob(pattern))):
        raise InputError(f"{data_folder()} has no {pattern}: {fetch_hint(pattern)}")
    return found
