"""Which runs count in a ranking, and how much."""

import pandas as pd

from cparena.experiments.storage.loading import without_copies


def common_runs(runs: pd.DataFrame) -> pd.DataFrame:
    """The runs of the instances that every method has attempted, weighted to sum to 1 for each."""
    runs = without_copies(runs)
    methods = runs.groupby("instance")["method"].transform("nunique")
    common = runs[methods == runs["method"].nunique()]
    return common.assign(
        weight=1 / common.groupby(["method", "instance"])["seed"].transform("size")
    )


def column(runs: pd.DataFrame, name: str, default: object) -> pd.Series:
    """A user's table may lack one that was added after it was made."""
    return runs[name] if name in runs else pd.Series(default, runs.index)
