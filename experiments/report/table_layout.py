"""How the table for a paper looks in HTML and LaTeX, with its bold and its marks."""

from __future__ import annotations

import html
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from cparena.experiments.report.latex import escaped, tabular

_MARKS = {"proved": ("*", "*"), "record": ("†", r"\dagger"), "unchecked": ("?", "?")}
_MEANINGS = {
    "proved": "a run that settled its instance",
    "record": "a record",
    "unchecked": "an unchecked answer",
}
_PAGE_ROWS, _PAGE_WIDTH = 36, 92  # of one `tabular`, which must fit a page; in characters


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
        """For some of the rows and methods, in any order, if their numbers are unchanged."""
        rows = self.numbers.index.get_indexer(table.index)
        places = self.numbers.columns.get_indexer(table.columns.astype(str))
        if table.empty or min(rows.min(), places.min()) < 0:
            return None
        part = self._changed(lambda own: own.iloc[rows, places], self.labels.iloc[rows])
        given = pd.DataFrame(table).set_axis(part.numbers.columns, axis=1)
        return part if part.numbers.equals(given) else None

    def named(self, methods: pd.Index) -> Layout | None:
        if not (names := methods.astype(str)).is_unique:
            return None
        return self._changed(lambda own: own.set_axis(names, axis=1), self.labels)

    def _changed(
        self, change: Callable[[pd.DataFrame], pd.DataFrame], labels: pd.DataFrame
    ) -> Layout:
        marks = {name: change(own) for name, own in self.marks.items()}
        return Layout(labels, change(self.texts), marks, change(self.numbers), change(self.costs))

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
