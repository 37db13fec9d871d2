"""Tests each run's claims against the checked solutions of the other runs."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd

_ROUNDING = 1e-9  # relative, for sums of real distances in another order


def mark_contradictions(runs: pd.DataFrame) -> pd.DataFrame:
    """A refuted `infeasible`, `optimal` or bound gets the status `wrong`, and a message."""
    sign = np.where(runs["sense"] == "max", -1, 1)
    # A model that only satisfies may solve another problem than one with an objective.
    content = "instance_version" if "instance_version" in runs else "instance_hash"
    instance = runs.groupby(["problem", content, "sense"], sort=False).ngroup()
    has_solution = runs["objective"].notna() | runs["status"].isin(["optimal", "feasible"])
    cost = (sign * runs["objective"]).fillna(np.inf)
    witnesses = cost[has_solution].groupby(instance[has_solution]).idxmin()
    witness = instance.map(witnesses)
    best = witness.map(cost)
    claim = sign * runs["bound"].where(runs["status"] != "optimal", runs["objective"])
    beaten = claim - best > runs["tolerance"] + _ROUNDING * best.abs()
    refuted = witness.notna() & (beaten | (runs["status"] == "infeasible"))
    refuted &= runs["status"] != "wrong"
    messages = [
        f"it claimed {_claim(own)}, but {other['method']} found {_finding(other)}"
        for own, other in zip(
            runs[refuted].to_dict("records"),
            runs.loc[witness[refuted].astype(int)].to_dict("records"),
            strict=True,
        )
    ]
    marked = runs.copy()
    if messages:
        marked.loc[refuted, "message"] = messages
        marked.loc[refuted, "status"] = "wrong"
    return marked


def _claim(row: Mapping[Hashable, Any]) -> str:
    if row["status"] == "optimal":
        return f"the optimum {row['objective']:.10g}"
    return "infeasibility" if row["status"] == "infeasible" else f"the bound {row['bound']:.10g}"


def claimed_status(row: Mapping[str, str]) -> str | None:
    """What a row of `runs.csv` said before another run refuted it, if one did."""
    claims = {
        "the optimum": "optimal",
        "infeasibility": "infeasible",
        "the bound": "feasible" if row["objective"] else "unknown",
    }
    found = (claims[own] for own in claims if row["message"].startswith(f"it claimed {own}"))
    return next(found, None)


def _finding(row: Mapping[Hashable, Any]) -> str:
    value = "" if pd.isna(row["objective"]) else f" of {row['objective']:.10g}"
    return f"a checked solution{value}"
