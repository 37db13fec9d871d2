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
from cparena.experiments.report.anytime import load_traces, with_quality
from cparena.experiments.report.fairness import fairness_warnings
from cparena.experiments.report.findings import findings, measures_for
from cparena.experiments.report.matrix import pair_matrix
from cparena.experiments.report.page import write_report
from cparena.experiments.report.pairs import compare_pairs, count_pairs
from cparena.experiments.report.paper_table import PaperTable, paper_table
from cparena.experiments.report.ranking import ranked_methods, summarize
from cparena.experiments.report.tables import listed
from cparena.experiments.storage.certification import certificate_sentences
from cparena.experiments.storage.loading import opposed_senses, questions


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
            known = (f"{name} is one of {listed(self.runs[name].unique())}" for name in wanted)
            raise OptionError(f"no run has {wanted}: {'; '.join(known)}")
        return Study(self.folders, runs)

    def summary(self, by: str | None = None, measure: str = "time") -> pd.DataFrame:
        """A row for each method, the best first: instances solved, times, score and quality.

        With `by="family"`, or another column, each of its values gets its own rows. The order is
        by the `measure`, which is `time`, `objective`, `integral` or `primal-dual`.
        """
        return self._by_question(lambda runs: summarize(runs, by=by, measure=measure))

    def pairs(self, measure: str = "time", by: str | None = None) -> pd.DataFrame:
        """For each two methods: wins, ties, losses, a median with its interval, and a verdict.

        The `measure` is as for `summary`. `by` is `family` for verdicts on each family alone, or
        `instance` to count each instance, although those of a family resemble each other.
        """
        return self._by_question(lambda runs: self._pairs(runs, measure, by))

    def table(self, measure: str = "objective") -> PaperTable:
        """Instances by methods, for a paper: a measure of `summary`, or `gap` or `bound`."""
        return paper_table(self._of_one_question("table"), measure)

    def findings(self) -> list[str]:
        """The sentences with which the report opens."""
        groups = map(with_quality, questions(self.runs).values())
        return [x for own in groups for x in findings(own, summarize(own), self._all_pairs(own))]

    def warnings(self) -> list[str]:
        """The reasons why comparing these runs might be unfair."""
        found = (text for own in questions(self.runs).values() for text in fairness_warnings(own))
        return [*opposed_senses(self.runs), *found]

    def plot(self, kind: str = "cactus") -> Figure:
        """`cactus`, `profile`, `scatter`, `difference`, `anytime`, `timeline` or `pairs`."""
        kinds: dict[str, Callable[[pd.DataFrame], Figure]] = {
            "cactus": plots.cactus,
            "profile": plots.performance_profile,
            "scatter": plots.scatter,
            "difference": plots.difference,
            "anytime": lambda runs: plots.anytime_curves(runs, load_traces(*self.folders)),
            "timeline": plots.timeline,
            "pairs": lambda runs: pair_matrix(self._all_pairs(runs), ranked_methods(runs)),
        }
        if kind not in kinds:
            raise OptionError(unknown_name("plot", kind, kinds))
        return kinds[kind](self._of_one_question("plot"))

    def report(self, out: str | Path | None = None) -> Path:
        """Write the page of `cparena report`, and give its path."""
        return write_report(self.folders, None if out is None else Path(out), self.runs).page

    def _pairs(self, runs: pd.DataFrame, measure: str, by: str | None = None) -> pd.DataFrame:
        comparisons = sum(map(count_pairs, questions(self.runs).values()))
        return compare_pairs(runs, comparisons, measure=measure, by=by)

    def _all_pairs(self, runs: pd.DataFrame) -> dict[str, pd.DataFrame]:
        return {measure: self._pairs(runs, measure) for measure in measures_for(runs)}

    def _of_one_question(self, shown: str) -> pd.DataFrame:
        if len(titles := questions(self.runs)) > 1:
            advice = (
                f"a {shown} shows one of {', '.join(titles)}: first select(problem=..., sense=...)"
            )
            raise OptionError(". ".join([advice, *opposed_senses(self.runs)]))
        return self.runs

    def _by_question(self, tabulate: Callable[[pd.DataFrame], pd.DataFrame]) -> pd.DataFrame:
        tables = {title: tabulate(own) for title, own in questions(self.runs).items()}
        if len(tables) == 1:
            return tables.popitem()[1]
        whole = pd.concat(tables, names=["problem"]).reset_index(level=0).reset_index(drop=True)
        if notes := [own.attrs["note"] for own in tables.values() if "note" in own.attrs]:
            whole.attrs["note"] = " ".join(dict.fromkeys(notes))
        return whole

    def _remarks(self) -> list[str]:
        return [*certificate_sentences(self.runs), *self.warnings()]

    def __repr__(self) -> str:
        table = self.summary().to_string(index=False)
        return "\n".join([f"{len(self.runs)} runs", table, *self._remarks()])

    def _repr_html_(self) -> str:
        notes = "".join(f"<p>{html.escape(text)}</p>" for text in self._remarks())
        return f"<p>{len(self.runs)} runs</p>{self.summary().to_html(index=False)}{notes}"
