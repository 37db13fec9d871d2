"""The later objectives of runs whose model has several, in order of priority."""

from __future__ import annotations

import json
import math
from contextlib import suppress

import numpy as np
import pandas as pd

from cparena.experiments.storage.rounding import NOISE
from cparena.models import InputError


def later_costs(runs: pd.DataFrame) -> pd.DataFrame:
    """A column for each objective after the first, to be minimised. Mostly there is none."""
    cells = runs["objectives"] if "objectives" in runs else pd.Series("", runs.index)
    values = {cell: _parsed(cell)[1:] for cell in cells.unique() if str(cell).startswith("[")}
    if not any(values.values()):
        return pd.DataFrame(index=runs.index)
    rows = [dict(enumerate(values.get(cell, []))) for cell in cells]  # their lengths may differ
    table = pd.DataFrame(rows, runs.index, dtype=float)
    return table.mul(np.where(runs["sense"] == "max", -1, 1), axis=0)


def _parsed(cell: str) -> list[float]:
    with suppress(ValueError, TypeError):
        if all(map(math.isfinite, values := json.loads(cell))):
            return list(values)
    raise InputError(f"the column objectives must hold lists of numbers, not {cell[:80]!r}")


def later_lead(ours: np.ndarray, theirs: np.ndarray) -> np.ndarray:
    """By the first of these costs that differs: its relative difference, above 0 if ours is less.

    The objectives are the last axis. One that either side lacks decides nothing.
    """
    lead = np.zeros(np.broadcast_shapes(ours.shape, theirs.shape)[:-1])
    for k in range(ours.shape[-1]):
        a, b = ours[..., k], theirs[..., k]
        relative = np.nan_to_num((b - a) / np.maximum(np.maximum(abs(a), abs(b)), 1e-300))
        lead = np.where((lead == 0) & (abs(relative) > NOISE), relative.clip(-1, 1), lead)
    return lead


def places(costs: pd.DataFrame, contests: pd.Series) -> pd.Series[int]:
    """For each row: 1, and 1 more for each different row of its contest that beats it.

    `costs` has all objectives. A row without the first comes last.
    """
    found = pd.Series(1, costs.index)
    for _, own in costs.groupby(contests):
        values = own.to_numpy(float, copy=True)
        values[np.isnan(values[:, 0]), 0] = 1e300
        rivals = pd.DataFrame(values).drop_duplicates().to_numpy()
        found[own.index] += (later_lead(rivals[None], values[:, None]) > 0).sum(axis=1)
    return found
