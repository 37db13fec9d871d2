"""The report's tables of what is certified."""

from __future__ import annotations

import pandas as pd

from cparena.experiments.storage.certification import tally


def by_method(runs: pd.DataFrame) -> pd.DataFrame:
    """Empty unless the study was to be certified."""
    counts = tally(runs).drop(columns="other_conditional").groupby("method").sum()
    return counts.astype(int).reset_index()


def by_run(runs: pd.DataFrame) -> pd.DataFrame:
    """What is rejected comes first, then what lacks a certificate, and then what is conditional."""
    asked = runs[runs["certificate"] != ""].sort_values(
        ["certificate", "premises", "instance", "method", "seed"],
        ascending=[False, False, True, True, True],
    )
    names = ["instance", "method", "seed", "status", "certificate", "premises", "certificate_note"]
    return asked[names]
