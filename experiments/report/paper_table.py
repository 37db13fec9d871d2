"""The table that papers print: instances by methods, the best in bold, and proofs marked."""

from __future__ import annotations

import html
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from cparena.backends import OptionError, unknown_name
from cparena.experiments.report.anytime import with_quality
from cparena.experiments.report.latex import escaped, tabular
from cparena.experiments.report.ranking import MEASURES
from cparena.experiments.report.tables import save_csv, shown
from cparena.experiments.report.weights import column
from cparena.experiments.storage.loading import without_copies

_NOTHING = "\u2013"
_MARKS = {"proved": ("*", "*"), "record": ("†", r"\dagger"), "unchecked": ("?", "?")}
_MEANINGS = {
    "proved": "a run that settled its instance",
    "record": "a record",
    "unchecked": "an unchecked answer",
}
_PAGE_ROWS, _PAGE_WIDTH = 36, 92  # of one `tabular`, which must fit a page; in characters
_NOTEBOOK_ROWS = 200


@dataclass(frozen=True)
class Layout:
    """`labels` are the columns before the methods. The other tables are instances by methods."""

    labels: pd.DataFrame
    texts: pd.DataFrame
    marks: dict[str, pd.DataFrame]
    numbers: pd.DataFrame
    costs: pd.DataFrame  # the least is the best; empty for a cell that cannot be

    @cached_property
    def flags(self) -> dict[str, pd.DataFrame]:
        """`best`, which holds for all that print as the least does, and the marks."""
        texts, costs = self.texts.to_numpy(), self.costs.to_numpy(float)
        least = np.take_along_axis(texts, np.nan_to_num(costs, nan=np.inf).argmin(1)[:, None], 1)
        return {"best": self.costs.notna() & (texts == least), **self.marks}

    def of(self, table: pd.DataFrame) -> Layout | None:
        """For some of the rows and methods, in any order, or all of the methods under new names."""
        rows, places = (
            self.numbers.index.get_indexer(table.index),
            self.numbers.columns.get_indexer(table.columns),
        )
        if (places < 0).any() and table.shape[1] == self.numbers.shape[1]:
            places = np.arange(table.shape[1])

        def part(own: pd.DataFrame) -> pd.DataFrame:
            return own.iloc[rows, places].set_axis(list(map(str, table.columns)), axis=1)

        if table.empty or min(rows.min(), places.min()) < 0:
            return None
        numbers = part(self.numbers)
        if not numbers.equals(pd.DataFrame(table).set_axis(numbers.columns, axis=1)):
            return None
        marks = {name: part(own) for name, own in self.marks.items()}
        return Layout(self.labels.iloc[rows], part(self.texts), marks, numbers, part(self.costs))

    @property
    def legend(self) -> str:
        used = [name for name in _MARKS if self.flags[name].any(axis=None)]
        marks = (f" {_MARKS[name][0]} marks {_MEANINGS[name]}." for name in used)
        return "The best of each row is bold." + "".join(marks)

    def grid(
        self, cell: Callable[[str, bool, list[str]], str], rows: int | None
    ) -> list[list[str]]:
        """The header, the rows, and the counts of the best. `cell` writes one entry."""
        part = slice(rows)
        codes: Any = sum(own[part].to_numpy(int) << k for k, own in enumerate(self.flags.values()))
        looks = [
            (bool(code & 1), [name for k, name in enumerate(_MARKS, 1) if code >> k & 1])
            for code in range(2 ** len(self.flags))
        ]
        body = [
            [*(cell(own, False, []) for own in labels), *map(lambda t, c: cell(t, *looks[c]), *row)]
            for labels, *row in zip(
                self.labels[part].to_numpy(), self.texts[part].to_numpy(), codes, strict=True
            )
        ]
        blanks = [""] * (self.labels.shape[1] - 1)
        plain = [
            [*self.labels, *self.texts],
            ["best on", *blanks, *map(str, self.flags["best"].sum())],
        ]
        header, footer = ([cell(own, False, []) for own in row] for row in plain)
        return [header, *body, footer]

    def as_html(self, rows: int | None = None) -> str:
        def cell(text: str, is_bold: bool, marks: list[str]) -> str:
            text = f"<strong>{html.escape(text)}</strong>" if is_bold else html.escape(text)
            return text + "".join(_MARKS[own][0] for own in marks)

        def line(tag: str, cells: list[str]) -> str:
            sides = (("left" if own == "l" else "right") for own in self._alignment)
            inner = (
                f'<{tag} style="text-align:{s}">{x}</{tag}>'
                for s, x in zip(sides, cells, strict=True)
            )
            return f"<tr>{''.join(inner)}</tr>\n"

        header, *body, footer = self.grid(cell, rows)
        left_out = len(self.texts) - len(body)
        return (
            f"<table>\n<thead>{line('th', header)}</thead>\n<tbody>\n"
            f"{''.join(line('td', own) for own in body)}</tbody>\n"
            f"<tfoot>{line('td', footer)}</tfoot>\n</table>\n<p>{self.legend}"
            + f" {left_out:,} more rows are not shown." * bool(left_out)
            + "</p>\n"
        )

    def as_latex(self, caption: str | None = None, label: str | None = None) -> str:
        def cell(text: str, is_bold: bool, marks: list[str]) -> str:
            text = rf"\textbf{{{escaped(text)}}}" if is_bold else escaped(text)
            return text + f"$^{{{''.join(_MARKS[own][1] for own in marks)}}}$" * bool(marks)

        header, *body, footer = self.grid(cell, None)
        parts = []
        for places in self._column_groups():
            alignment = "".join(self._alignment[k] for k in places)
            top, *rows, end = ([row[k] for k in places] for row in (header, *body, footer))
            top = [_stacked(own) for own in top]
            for first in range(0, len(rows), _PAGE_ROWS):
                ending = [[end]] * (first + _PAGE_ROWS >= len(rows))
                parts.append(tabular(alignment, top, rows[first : first + _PAGE_ROWS], *ending))
        for k, part in enumerate(parts if caption or label else ()):
            title = rf"\caption{{{caption or ''}{' (continued)' * bool(k)}}}"
            title += rf"\label{{{label}}}" * bool(label and not k)
            parts[k] = f"\\begin{{table}}[htbp]\n\\centering\n{title}\n{part}\\end{{table}}\n"
        return f"% {self.legend.replace('†', 'A dagger')}\n" + "\n\\medskip\n".join(parts)

    @property
    def _alignment(self) -> str:
        return "".join("l" if own in ("family", "instance") else "r" for own in self.labels).ljust(
            self.labels.shape[1] + self.texts.shape[1], "r"
        )

    def _column_groups(self) -> Iterator[list[int]]:
        """Each begins with the labels, and has as many methods as fit beside them."""
        widths = [
            max(own.str.len().max(), *map(len, str(name).split(" / "))) + 3
            for table in (self.labels, self.texts)
            for name, own in table.items()
        ]
        group = labels = list(range(self.labels.shape[1]))
        for place in range(len(labels), len(widths)):
            if group != labels and sum(widths[k] for k in [*group, place]) > _PAGE_WIDTH:
                yield group
                group = labels
            group = [*group, place]
        yield group


def _stacked(heading: str) -> str:
    """The model above the backend."""
    model, slash, backend = heading.partition(" / ")
    return rf"\shortstack[r]{{\strut {model}\\\strut {backend}}}" if slash else heading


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
                "the numbers or instances of this table have changed, so it has no marks. "
                "pandas.DataFrame(table) gives a plain one"
            )
        return found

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
        self.to_latex(f"{stem}.tex")
        _delivered(f'<!doctype html>\n<meta charset="utf-8">\n{self.to_html()}', f"{stem}.html")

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
    values = values.where(
        runs["solved"] if measure == "time" else ~runs["status"].isin(["wrong", "error"])
    )
    is_larger = (runs["sense"] == "max") != (measure == "bound") if is_exact else False
    facts = runs[["instance", "method"]].assign(
        value=values,
        cost=values * np.where(is_larger, -1, 1),
        share=values.notna(),
        proved=runs["solved"],
        record=column(runs, "record", False) & (measure == "objective"),
        unchecked=~column(runs, "checked", True) & ~runs["status"].isin(["wrong", "error"]),
        wrong=runs["status"] == "wrong",
        error=runs["status"] == "error",
        infeasible=runs["status"] == "infeasible",
    )
    groups = facts.groupby(["instance", "method"])
    cells = groups.mean().assign(seeds=groups.size())
    cells["text"] = _texts(cells, _in_full if is_exact else _in_three_digits, is_exact)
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
