"""Reasons why a comparison of these runs might be unfair."""

import pandas as pd

from cparena.experiments.report.anytime import with_quality
from cparena.experiments.report.ranking import par2
from cparena.experiments.report.tables import listed
from cparena.experiments.report.weights import column, common_runs
from cparena.experiments.storage.certification import logging_warning
from cparena.experiments.storage.columns import PROGRAMS
from cparena.experiments.storage.priorities import later_costs
from cparena.experiments.storage.rounding import roundings
from cparena.experiments.storage.starvation import lost_seconds


def fairness_warnings(runs: pd.DataFrame) -> list[str]:
    """For the runs of one problem."""
    found = []
    mixed = {
        "machine": "machines",
        "time_limit": "time limits",
        "memory_limit_mb": "memory limits",
        "jobs": "numbers of jobs",
    }
    for name, plural in mixed.items():
        if len(values := column(runs, name, None).dropna().unique()) > 1:
            words = "; ".join(sorted(f"{v:g}" if isinstance(v, float) else str(v) for v in values))
            found.append(f"The runs come from different {plural}: {words}.")
    common = common_runs(runs)
    found += [*_mixed_versions(runs), *_starvation(common), *_against_best_known(runs)]
    found += logging_warning(runs)
    if edited := (column(runs, "edited", "") != "").sum():
        found.append(f"{edited} rows were edited after they were stored. `cparena audit` says how.")
    if uneven := (common.groupby("instance")["weight"].nunique() > 1).sum():
        found.append(f"On {uneven} instances, some methods ran with more seeds than others.")
    if runs["solver_version"].str.endswith("uncompiled").any():
        found.append("The native engine ran uncompiled, so its timings are not comparable.")
    if left_out := runs["instance"].nunique() - common["instance"].nunique():
        found.append(
            f"{left_out} instances lack a run of some method, and are left out of rankings."
        )
    files = runs["file"] if "file" in runs else runs["instance"]
    if copies := files.nunique() - runs["instance"].nunique():
        found.append(f"{copies} files have the same content as another, and count as one with it.")
    if not (later := later_costs(runs)).empty:
        lacks = runs["objective"].notna() & later.isna().any(axis=1)
        lacks &= later.notna().all(axis=1).groupby(runs["instance"]).transform("any")
        found += [
            f"{listed(runs['method'][lacks].unique())} had fewer objectives than other methods, "
            "and counts as equal in the rest."
        ] * bool(lacks.any())
    proofs = runs["proof"].value_counts() if "proof" in runs else pd.Series()
    if withheld := proofs.get("withheld"):
        found.append(f"In {withheld} runs a proof or bound was withheld: they count as unsolved.")
    if corrected := proofs.get("corrected"):
        found.append(
            f"In {corrected} runs an exact solver had to take over: they count as unsolved."
        )
    for name in ("caveats", "warning"):
        found += [f"{text}." for text in column(runs, name, "").unique()[:10] if text]
    if failed := runs["status"].isin(["error", "memory", "unsupported"]).sum():
        found.append(
            f"{failed} runs crashed, ran out of memory or were declined: they count as unsolved."
        )
    return found


def _starvation(common: pd.DataFrame) -> list[str]:
    """Only if a method could pass another, by any measure, had its runs got what they wanted.

    At best, such a run would have been faster by its share, and have found the optimum.
    """
    if not (starved := column(common, "starved", False)).any():
        return []
    runs = with_quality(common)
    lost = lost_seconds(runs["seconds"], runs["cpu_seconds"], runs["idle_seconds"].fillna(0))
    share = (1 - lost / runs["seconds"]).where(starved, 1)
    actual = runs[["gap", "integral"]].assign(par2=par2(runs)).astype(float)
    at_best = actual.assign(
        gap=actual["gap"].mask(starved, 0),
        integral=actual["integral"] * share,
        par2=actual["par2"].mask(starved, runs["time"] * share),
    )
    now, hoped = (
        own.mul(runs["weight"], axis=0).groupby(runs["method"]).sum().round(9)
        for own in (actual, at_best)
    )
    passing = [
        method
        for method in now.index
        if ((now <= now.loc[method]) & (now > hoped.loc[method])).drop(method).any(axis=None)
    ]
    return [
        f"{starved.sum()} runs were starved of processor time, and got as little as "
        f"{share.min():.0%} of a core. That could change the ranking of {listed(passing)}. Run "
        "them again on an idle machine, with `retry_starved` or --retry-starved."
    ] * bool(passing)


def _against_best_known(runs: pd.DataFrame) -> list[str]:
    """It is no checked solution, and so refutes nothing."""
    known = column(runs, "best_known", float("nan"))
    claim = runs["bound"].mask(runs["status"] == "optimal", runs["objective"])
    margin = roundings(known)
    is_beaten = (claim - known) * runs["sense"].map({"min": 1, "max": -1}) > margin + runs[
        "tolerance"
    ]
    is_beaten |= known.notna() & (runs["status"] == "infeasible")
    doubted = runs[is_beaten & (runs["status"] != "wrong")]
    return [
        f"On {listed(doubted['instance'].unique())}, the best known value beats what "
        f"{listed(doubted['method'].unique())} proved. The value, the model or the solver is wrong."
    ] * (not doubted.empty)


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
