"""The reference results, and the functions that draw on them, by name."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

import pandas as pd

from cparena.experiments.report import load_runs

ROOT = Path(__file__).parents[2]
REFERENCE = ROOT / "results" / "reference"
FILLERS: dict[str, Callable[[], pd.DataFrame | str]] = {}


def filler(function: Callable[[], pd.DataFrame | str]) -> Callable[[], pd.DataFrame | str]:
    FILLERS[function.__name__] = function
    return function


def saved(name: str) -> pd.DataFrame:
    return pd.read_csv(REFERENCE / (f"{name}.csv" if "/" in name else f"{name}/{name}.csv"))


def runs_of(*folders: str) -> pd.DataFrame:
    return load_runs(*(REFERENCE / folder for folder in folders))
