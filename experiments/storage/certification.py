"""What the column `certificate` of some runs amounts to."""

from __future__ import annotations

import pandas as pd

from cparena.experiments.storage.columns import CHECKED, REJECTED


def tally(runs: pd.DataFrame) -> pd.DataFrame:
    """For each run that was to be certified: whether it counts under each heading."""
    asked = runs[runs["certificate"] != ""] if "certificate" in runs else runs[:0]
    asked = asked.reindex(columns=["method", "status", "certificate", "premises", "logged"])
    is_proof = asked["status"].isin(["optimal", "infeasible"])
    is_checked = (asked["certificate"] == CHECKED) & (asked["status"] != "wrong")
    is_conditional = is_checked & (asked["premises"] != "")
    return pd.DataFrame(
        {
            "method": asked["method"],
            "proofs": is_proof,
            "certified": is_proof & is_checked,
            "conditional": is_proof & is_conditional,
            "rejected": asked["certificate"] == REJECTED,
            "other_certified": ~is_proof & is_checked,
            "other_conditional": ~is_proof & is_conditional,
            "logged": asked["logged"].astype(bool),
        }
    )


def certificate_sentences(runs: pd.DataFrame) -> list[str]:
    if (counted := tally(runs)).empty:
        return []
    total = counted.drop(columns="method").sum()
    found = [
        f"Certified: {total['certified']} of {total['proofs']} claims of optimal or infeasible"
        + f", and the bound or solution of {total['other_certified']} other runs"
        * bool(total["other_certified"])
        + "."
    ]
    if conditional := total["conditional"] + total["other_conditional"]:
        found.append(
            f"Conditional: {conditional} of those, which hold only if their `premises` do."
        )
    if total["rejected"]:
        found.append(f"Rejected: {total['rejected']}, which count as wrong.")
    return found


def logging_warning(runs: pd.DataFrame) -> list[str]:
    counted = tally(runs)
    slowed = counted["method"][counted["logged"]]
    return [
        f"Logging certificates slowed {len(slowed)} runs, of {', '.join(sorted(set(slowed)))}. "
        "To compare times, run without `certify`."
    ] * (not slowed.empty)
