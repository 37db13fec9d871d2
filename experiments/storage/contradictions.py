"""Tests each run's claims against the checked solutions of the other runs."""

from collections.abc import Callable, Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from cparena.experiments.storage.priorities import later_costs, later_lead, places
from cparena.experiments.storage.rounding import NOISE

_LARGEST = 1e300  # the cost of a solution with no objective: it refutes only infeasibility

_Row = Mapping[Hashable, Any]
_Words = Callable[[_Row, _Row], str]


def mark_contradictions(runs: pd.DataFrame) -> pd.DataFrame:
    """A refuted `infeasible`, `optimal` or bound gets the status `wrong`, and a message.

    An unchecked answer refutes nothing. It is itself `wrong` if it beats what another has proved.
    """
    sign = np.where(runs["sense"] == "max", -1, 1)
    # A model that only satisfies may solve another problem than one with an objective.
    content = "instance_version" if "instance_version" in runs else "instance_hash"
    instance = runs.groupby(["problem", content, "sense"], sort=False).ngroup()
    is_checked = runs["checked"] if "checked" in runs else pd.Series(True, runs.index)
    has_solution = runs["objective"].notna() | runs["status"].isin(["optimal", "feasible"])
    cost = (sign * runs["objective"]).fillna(_LARGEST)
    claim = sign * runs["bound"].where(runs["status"] != "optimal", runs["objective"])
    least = (claim - runs["tolerance"]).mask(runs["status"] == "infeasible", np.inf)
    marked = runs.copy()

    def mark(refuted: "pd.Series[bool]", other: "pd.Series[float]", words: _Words) -> None:
        if (refuted := refuted & (marked["status"] != "wrong")).any():
            pairs = runs[refuted], runs.loc[other[refuted].astype(int)]
            marked.loc[refuted, "message"] = list(
                map(words, *(x.to_dict("records") for x in pairs))
            )
            marked.loc[refuted, "status"] = "wrong"

    is_witness = has_solution & is_checked
    witness = instance.map(cost[is_witness].groupby(instance[is_witness]).idxmin())
    mark(_beats(witness.map(cost), least), witness, _refutation)
    if not (later := later_costs(runs)).empty:
        costs = pd.concat([cost, later], axis=1)[is_witness & later[0].notna()]
        witness = instance.map(places(costs, instance).groupby(instance).idxmin())
        own, best = (costs.reindex(rows).to_numpy() for rows in (runs.index, witness))
        is_beaten = (later_lead(best, own) > 0) & ~(later_lead(best[:, :1], own[:, :1]) > 0)
        mark((runs["status"] == "optimal") & is_beaten, witness, _refutation)
    is_prover = is_checked & least.notna() & (marked["status"] != "wrong")
    if not is_checked.all():
        prover = instance.map(least[is_prover].groupby(instance[is_prover]).idxmax())
        mark(has_solution & ~is_checked & _beats(cost, prover.map(least)), prover, _disbelief)
    return marked


def _beats(cost: "pd.Series[float]", least: "pd.Series[float]") -> "pd.Series[bool]":
    return least - cost > NOISE * cost.abs()


def _values(row: _Row) -> str:
    several = str(row.get("objectives"))
    return several if several.startswith("[") else f"{row['objective']:.10g}"


def _refutation(own: _Row, other: _Row) -> str:
    value: str = "" if pd.isna(other["objective"]) else f" of {_values(other)}"
    return f"it claimed {_claim(own)}, but {other['method']} found a checked solution{value}"


def _disbelief(own: _Row, other: _Row) -> str:
    value: str = "" if pd.isna(own["objective"]) else f" of {own['objective']:.10g}"
    said = _claim(own) if own["status"] == "optimal" else f"a solution{value}"
    return f"it claimed {said}, unchecked, but {other['method']} proved {_claim(other)}"


def _claim(row: _Row) -> str:
    if row["status"] == "optimal":
        return f"the optimum {_values(row)}"
    return "infeasibility" if row["status"] == "infeasible" else f"the bound {row['bound']:.10g}"


def claimed_status(row: Mapping[str, str]) -> str | None:
    """What a row of `runs.csv` said before another run refuted it, if one did."""
    claims = {
        "the optimum": "optimal",
        "infeasibility": "infeasible",
        "a solution": "feasible",
        "the bound": "feasible" if row["objective"] else "unknown",
    }
    found = (claims[own] for own in claims if row["message"].startswith(f"it claimed {own}"))
    return next(found, None)
