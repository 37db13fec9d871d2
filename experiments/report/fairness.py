"""Reasons why a comparison of these runs might be unfair."""

import pandas as pd

from cparena.experiments.report.ranking import common_runs
from cparena.experiments.storage.columns import PROGRAMS


def fairness_warnings(runs: pd.DataFrame) -> list[str]:
    """For the runs of one problem."""
    found = []
    mixed = {
        "machine": "machines",
        "time_limit": "time limits",
        "memory_limit_mb": "memory limits",
        "jobs": "numbers of jobs",
    }
    for column, plural in mixed.items():
        values = runs[column].dropna().unique() if column in runs else ()
        if len(values) > 1:
            listed = "; ".join(sorted(f"{v:g}" if isinstance(v, float) else str(v) for v in values))
            found.append(f"The runs come from different {plural}: {listed}.")
    found += _mixed_versions(runs)
    if runs["solver_version"].str.endswith("uncompiled").any():
        found.append("The native engine ran uncompiled, so its timings are not comparable.")
    if left_out := runs["instance"].nunique() - common_runs(runs)["instance"].nunique():
        found.append(
            f"{left_out} instances lack a run of some method, and are left out of rankings."
        )
    files = runs["file"] if "file" in runs else runs["instance"]
    if copies := files.nunique() - runs["instance"].nunique():
        found.append(f"{copies} files have the same content as another, and count as one with it.")
    proofs = runs["proof"].value_counts() if "proof" in runs else pd.Series()
    if withheld := proofs.get("withheld"):
        found.append(f"In {withheld} runs a proof or bound was withheld: they count as unsolved.")
    if corrected := proofs.get("corrected"):
        found.append(
            f"In {corrected} runs an exact solver had to take over: they count as unsolved."
        )
    for column in ("caveats", "warning"):
        found += [
            f"{text}." for text in (runs[column].unique()[:10] if column in runs else ()) if text
        ]
    if failed := runs["status"].isin(["error", "memory", "unsupported"]).sum():
        found.append(
            f"{failed} runs crashed, ran out of memory or were declined: they count as unsolved."
        )
    return found


def _mixed_versions(runs: pd.DataFrame) -> list[str]:
    found = []
    if runs["code_version"].nunique() > 1:
        found.append(
            "Versions are mixed: the runs come from different versions of the source of cparena, "
            "or of a library or compiler."
        )
    solvers = runs["solver_version"].map(lambda own: own.partition(PROGRAMS)[0])
    is_any = runs["backend_name"] == "minizinc"  # which stands for many solvers
    if (solvers.groupby(runs["backend_name"].mask(is_any, runs["backend"])).nunique() > 1).any():
        found.append("Versions are mixed: one backend ran on different versions of its solver.")
    versions = runs.groupby(["model", "backend"])["method_version"].nunique()
    return found + [
        f"{model} / {backend} ran in {count} versions of its code, data or solver, which are "
        "numbered and ranked apart."
        for (model, backend), count in zip(versions.index, versions, strict=True)
        if count > 1
    ]
