"""The score of the MiniZinc Challenge: a Borda count over all pairs of methods."""

import itertools
from typing import Any

import pandas as pd

_ANSWERS = ("optimal", "feasible", "infeasible")


def _merit(run: Any) -> tuple[bool, float]:
    cost = 0 if pd.isna(run.objective) else run.objective * (-1 if run.sense == "max" else 1)
    return run.solved, -cost


def _points(run: Any, rival: Any) -> float:
    """1 for a better answer, and for an equal one the rival's share of their two times."""
    if run.status not in _ANSWERS:
        return 0
    if rival.status not in _ANSWERS or _merit(run) > _merit(rival):
        return 1
    if _merit(run) < _merit(rival):
        return 0
    return float(rival.time / (run.time + rival.time)) if run.time + rival.time else 0.5


def challenge_scores(runs: pd.DataFrame) -> "pd.Series[float]":
    """By method, summed over the instances and averaged over the seeds."""
    scores = dict.fromkeys(runs["method"], 0.0)
    for _, own in runs.groupby(["instance", "seed"]):
        for run, rival in itertools.permutations(own.itertuples(), 2):
            scores[run.method] += _points(run, rival)
    return pd.Series(scores, dtype=float) / runs["seed"].nunique()
