"""Finished runs, with their tables, figures and report."""

from __future__ import annotations

import html
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from cparena.backends import OptionError, unknown_name
from cparena.experiments.report import plots
from cparena.experiments.report.anytime import load_traces
from cparena.experiments.report.comparison import compare_pairs, correction_note, count_pairs
from cparena.experiments.report.fairness import fairness_warnings
from cparena.experiments.report.page import write_report
from cparena.experiments.report.ranking import summarize
from cparena.experiments.storage.loading import questions


class Study:
    """From `compare`, `run` or `load`. `runs` is a pandas table with a row for each run."""

    def __init__(self, folders: Sequence[Path], runs: pd.DataFrame) -> None:
        self.folders = [folder.absolute() for folder in folders]
        self.runs = runs

    def select(self, **wanted: Any) -> Study:
        """The runs with these values, as in `select(backend=["native", "sat"], seed=0)`."""
        runs = self.runs
        for column, given in wanted.items():
            if column not in runs:
                raise OptionError(unknown_name("column", column, runs.columns))
            runs = runs[runs[column].isin(given if pd.api.types.is_list_like(given) else [given])]
        if runs.empty:
            raise OptionError(f"no run has {wanted}")
        return Study(self.folders, runs)

    def summary(self) -> pd.DataFrame:
        """A row for each method, the best first: instances solved, and mean times."""
        return self._by_question(summarize)

    def pairs(self) -> pd.DataFrame:
        """For each two methods, the ratio of their times, its interval, and a verdict."""
        comparisons = sum(map(count_pairs, questions(self.runs).values()))
        table = self._by_question(lambda runs: compare_pairs(runs, comparisons))
        table.attrs["note"] = correction_note(comparisons)
        return table

    def warnings(self) -> list[str]:
        """The reasons why comparing these runs might be unfair."""
        return [text for own in questions(self.runs).values() for text in fairness_warnings(own)]

    def plot(self, kind: str = "cactus") -> Figure:
        """One of `cactus`, `profile`, `scatter`, `difference`, `anytime` and `timeline`."""
        kinds: dict[str, Callable[[pd.DataFrame], Figure]] = {
            "cactus": plots.cactus,
            "profile": plots.performance_profile,
            "scatter": plots.scatter,
            "difference": plots.difference,
            "anytime": lambda runs: plots.anytime_curves(runs, load_traces(*self.folders)),
            "timeline": plots.timeline,
        }
        if kind not in kinds:
            raise OptionError(unknown_name("plot", kind, kinds))
        if len(titles := questions(self.runs)) > 1:
            raise OptionError(
                f"a plot shows one of {', '.join(titles)}: first select(problem=..., sense=...)"
            )
        return kinds[kind](self.runs)

    def report(self, out: str | Path | None = None) -> Path:
        """Write the page of `cparena report`, and give its path."""
        return write_report(self.folders, None if out is None else Path(out), self.runs).page

    def _by_question(self, tabulate: Callable[[pd.DataFrame], pd.DataFrame]) -> pd.DataFrame:
        tables = {title: tabulate(own) for title, own in questions(self.runs).items()}
        if len(tables) == 1:
            return tables.popitem()[1]
        return pd.concat(tables, names=["problem"]).reset_index(level=0).reset_index(drop=True)

    def __repr__(self) -> str:
        table = self.summary().to_string(index=False)
        return "\n".join([f"{len(self.runs)} runs", table, *self.warnings()])

    def _repr_html_(self) -> str:
        notes = "".join(f"<p>{html.escape(text)}</p>" for text in self.warnings())
        return f"<p>{len(self.runs)} runs</p>{self.summary().to_html(index=False)}{notes}"
