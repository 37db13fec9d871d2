"""The best known values of the benchmark instances, and how far runs are from them."""

from pathlib import Path

import pandas as pd

BEST_KNOWN = Path(__file__).parent / "best_known.csv"
_ROUNDING = 0.005  # the published values have two decimals


def against_best(runs: pd.DataFrame) -> pd.DataFrame:
    """Adds `gap`, in per cent of the best known and below 0 for a better value, and `record`.

    `half` says whether any setting was chosen on the instance. Some have no best known value.
    """
    known = pd.read_csv(BEST_KNOWN)
    # A name such as 10-93, which a spreadsheet would read as a date, keeps its file's suffix.
    known = pd.concat([known, known.assign(instance=known["instance"] + ".txt")])
    runs = runs.drop(columns="best_known", errors="ignore")
    runs = runs[runs["status"] != "wrong"].merge(known, "left", ["problem", "instance"])
    loss = (runs["objective"] - runs["best_known"]) * runs["sense"].map({"min": 1, "max": -1})
    return runs.assign(
        gap=100 * loss.where(loss.abs() > _ROUNDING + 1e-9, loss * 0) / runs["best_known"],
        record=loss < -2 * _ROUNDING,
        half=runs["half"].fillna("other"),
    )
