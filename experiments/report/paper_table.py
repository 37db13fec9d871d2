"""The table that papers print: instances by methods, the best in bold, and proofs marked."""

from __future__ import annotations

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from cparena.backends import OptionError, unknown_name
from cparena.experiments.report.anytime import with_quality
from cparena.experiments.report.ranking import MEASURES
from cparena.experiments.report.table_layout import Layout
from cparena.experiments.report.tables import save_csv, shown
from cparena.experiments.report.weights import column
from cparena.experiments.storage.columns import FAILURES
from cparena.experiments.storage.loading import without_copies
from cparena.experiments.storage.priorities import later_costs, places

_NOTHING = "\u2013"
_NOTEBOOK_ROWS = 200


class PaperTable(pd.DataFrame):
    """Numbers by instance and method. Its HTML and LaTeX have the best in bold, and the marks."""

    _metadata: ClassVar = ["_whole"]
    _whole: Layout | None = None

    @property
    def _constructor(self) -> type[PaperTable]:
        return PaperTable

    @property
    def layout(self) -> Layout:
        """It follows sorting, selecting and renaming. After other changes its marks could lie."""
        if (found := self._whole and self._whole.of(self)) is None:
            raise OptionError(
                "the numbers or names of this table have changed, so it has no marks. Name its "
                "methods with rename(), or take a plain table with pandas.DataFrame(table)"
            )
        return found

    def rename(self, *args: Any, **options: Any) -> Any:
        """Passes the marks on, since equal numbers cannot tell which method had the proof."""
        layout = self._whole and self._whole.of(self)
        renamed = super().rename(*args, **options)
        table = self if options.get("inplace") else renamed
        table._whole = layout and layout.named(table.columns)
        return renamed

    def to_html(self, buf: str | Path | None = None) -> Any:  # type: ignore[override]
        """The table, or None once it is written to the file `buf`."""
        return _delivered(self.layout.as_html(), buf)

    def to_latex(  # type: ignore[override]
        self, buf: str | Path | None = None, *, caption: str | None = None, label: str | None = None
    ) -> Any:
        """For the package booktabs. A table that a page cannot hold is cut into several."""
        return _delivered(self.layout.as_latex(caption, label), buf)

    def save(self, stem: str | Path) -> None:
        """As STEM.csv, STEM.tex and STEM.html. In the CSV, the bold and the marks are columns."""
        layout, names = self.layout, np.array(self.columns, str)
        flags = {
            name: ["; ".join(names[row]) for row in own.to_numpy()]
            for name, own in layout.flags.items()
            if name in ("best", "proved") or own.any(axis=None)
        }
        save_csv(pd.concat([layout.labels, layout.numbers], axis=1).assign(**flags), Path(stem))
        _delivered(layout.as_latex(), f"{stem}.tex")
        _delivered(f'<!doctype html>\n<meta charset="utf-8">\n{layout.as_html()}', f"{stem}.html")

    def _repr_html_(self) -> str:
        layout = self._whole and self._whole.of(self)
        return layout.as_html(_NOTEBOOK_ROWS) if layout else pd.DataFrame(self).to_html(max_rows=60)


def _delivered(text: str, file: str | Path | None) -> str | None:
    if file is None:
        return text
    Path(file).write_text(text, encoding="utf-8")
    return None


def paper_table(runs: pd.DataFrame, measure: str = "objective") -> PaperTable:
    """Means over the seeds. A cell that only some of them fill says how many, and is never best."""
    if measure not in (measures := [*MEASURES, "gap", "bound"]):
        raise OptionError(unknown_name("measure", measure, measures))
    is_exact = measure in ("objective", "bound")
    runs = without_copies(runs if is_exact or measure == "time" else with_quality(runs))
    values = runs[measure if is_exact or measure in ("time", "gap") else MEASURES[measure]]
    values = values.where(runs["solved"] if measure == "time" else ~runs["status"].isin(FAILURES))
    is_larger = (runs["sense"] == "max") != (measure == "bound") if is_exact else False
    facts = runs[["instance", "method"]].assign(
        value=values,
        cost=values * np.where(is_larger, -1, 1),
        share=values.notna(),
        proved=runs["solved"],
        record=column(runs, "record", False) & (measure == "objective"),
        unchecked=~column(runs, "checked", True) & ~runs["status"].isin(FAILURES),
        wrong=runs["status"] == "wrong",
        error=runs["status"] == "error",
        infeasible=runs["status"] == "infeasible",
    )
    groups = facts.groupby(["instance", "method"])
    cells = groups.mean().assign(seeds=groups.size())
    cells["text"] = _texts(cells, _in_full if is_exact else _in_three_digits, is_exact)
    if measure == "objective" and not (later := later_costs(runs)).empty:
        _add_later_objectives(cells, later.where(values.notna(), axis=0), runs)
    is_said = cells["text"] != _NOTHING
    flags = {
        "proved": (cells["proved"] == 1) & (measure != "time"),
        "record": cells["record"] > 0,
        "unchecked": (cells["unchecked"] > 0) & is_said,
    }
    labels, methods = _labels(runs, is_exact), sorted(runs["method"].unique(), key=_naturally)

    def wide(own: pd.Series, blank: object) -> pd.DataFrame:
        return own.unstack(fill_value=blank).loc[labels.index, methods]  # type: ignore[arg-type]

    table = PaperTable((numbers := wide(cells["value"], np.nan)).copy())
    marks = {name: wide(own, False) for name, own in flags.items()}
    costs = wide(cells["cost"].where(cells["share"] == 1), np.nan)
    table._whole = Layout(labels, wide(cells["text"], ""), marks, numbers, costs)
    return table


def _add_later_objectives(cells: pd.DataFrame, later: pd.DataFrame, runs: pd.DataFrame) -> None:
    """To the texts, and to the choice of the best."""
    keys = [runs["instance"], runs["method"]]
    values = later.mul(np.where(runs["sense"] == "max", -1, 1), axis=0).groupby(keys).mean()
    more = values.map(lambda own: f", {_in_full(own)}", na_action="ignore").fillna("")
    is_whole = (cells["share"] == 1) & (cells["wrong"] == 0)
    cells["text"] += more.astype(str).sum(axis=1).where(is_whole, "")
    costs = pd.concat([cells["cost"], later.groupby(keys).mean()], axis=1).where(is_whole, axis=0)
    cells["cost"] = places(costs, cells.index.to_frame()["instance"]).where(is_whole)


def _in_full(value: float) -> str:
    if value == int(value):
        return str(int(value))
    return f"{value:.2f}" if abs(value) >= 1000 else f"{value:.6g}"


def _in_three_digits(value: float) -> str:
    return f"{value:#.3g}" if 0 < value < 99.9 else shown(value)


def _texts(cells: pd.DataFrame, spell: Callable[[float], str], has_words: bool) -> pd.Series[str]:
    finite = cells["value"].where(np.isfinite(cells["value"]))
    texts = finite.map(spell, na_action="ignore").astype(object).fillna(_NOTHING)
    if has_words:
        texts = texts.mask(finite.isna() & (cells["proved"] == 1), "satisfied")
        texts = texts.mask(cells["infeasible"] == 1, "infeasible")
    part = cells[cells["share"].between(0, 1, "neither")]
    counts = zip(part["share"], part["seeds"], strict=True)
    texts.loc[part.index] += [f" ({round(share * seeds)}/{seeds})" for share, seeds in counts]
    return texts.mask(cells["error"] == 1, "error").mask(cells["wrong"] > 0, "wrong")


def _labels(runs: pd.DataFrame, with_best_known: bool) -> pd.DataFrame:
    """By instance, in the order of the rows."""
    facts = pd.DataFrame(
        {"family": column(runs, "family", ""), "known": column(runs, "best_known", np.nan)}
    )
    facts = facts.groupby(runs["instance"]).first()
    order = sorted(
        zip(facts["family"], facts.index, strict=True), key=lambda own: [*map(_naturally, own)]
    )
    facts = facts.loc[[instance for _, instance in order]]
    labels = pd.DataFrame({"family": facts["family"], "instance": facts.index})
    if with_best_known and facts["known"].notna().any():
        labels["best known"] = facts["known"].map(_in_full, na_action="ignore").fillna("")
    return labels if labels["family"].nunique() > 1 else labels.drop(columns="family")


def _naturally(name: str) -> list[Any]:
    """So that n9 comes before n10."""
    return [int(part) if k % 2 else part for k, part in enumerate(re.split(r"(\d{1,18})", name))]
