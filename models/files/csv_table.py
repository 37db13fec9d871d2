"""CSV as spreadsheets save it: any usual separator, decimal commas, titles and extra columns."""

from __future__ import annotations

import difflib
from collections.abc import Collection
from dataclasses import dataclass

from cparena.models.files.csv_dialect import Dialect, proven_marks, readings
from cparena.models.files.source import InputError, Source


@dataclass(frozen=True)
class CsvRow:
    """A row of a CSV file. Its errors name the file and the line."""

    source: Source
    line: int
    cells: dict[str, str]
    decimal_marks: str  # those that can mean nothing else in this file

    def number(self, column: str) -> float:
        return self.source.number(self._plain(column), self.line, column)

    def integer(self, column: str) -> int:
        return self.source.integer(self._plain(column), self.line, column)

    def error(self, cause: str) -> InputError:
        return self.source.error(self.line, cause)

    def _plain(self, column: str) -> str:
        word = self.cells[column]
        is_ambiguous = len(set(readings(word).values())) > 1
        if is_ambiguous and not any(mark in word for mark in self.decimal_marks):
            mark = "," if "," in word else "."
            raise self.error(
                f"{column} is {word!r}, where {mark!r} could mark decimals or thousands. "
                "Write numbers with one decimal mark, and no thousands separator"
            )
        return word.replace(",", ".") if word.count(",") == 1 and "." not in word else word


def read_csv(
    source: Source, required: Collection[str], optional: Collection[str]
) -> list[CsvRow] | None:
    """The rows below the header, by lower-case column. None if no line has the required columns."""
    dialect = Dialect.of(source, lambda cells: len({*_headings(cells)} & {*required}))
    if not {*required} <= {*_headings(dialect.header)}:
        return None
    return _rows(source, dialect, {*required, *optional})


def _headings(cells: list[str]) -> list[str]:
    return [cell.strip().lower() for cell in cells]


def _rows(source: Source, dialect: Dialect, wanted: set[str]) -> list[CsvRow]:
    lines = dialect.records(source, strict=True)
    header_line, header = next(lines)[0], _headings(dialect.header)
    for name in wanted:
        if header.count(name) > 1:
            raise source.error(header_line, f"the column {name!r} occurs twice")
    for name in set(header) - wanted:
        # An ignored column that was meant as an optional one would change the instance silently.
        for meant in difflib.get_close_matches(name, wanted - set(header), n=1, cutoff=0.8):
            raise source.error(header_line, f"unknown column {name!r}. Did you mean {meant!r}?")
    records = []
    for line, given in lines:
        if any(cells := [cell.strip() for cell in given]):
            if any(cells[len(header) :]):
                raise source.error(
                    line, f"the row has {len(cells)} cells, but the header {len(header)}"
                )
            padded = zip(header, cells + [""] * len(header), strict=False)
            records.append((line, {name: cell for name, cell in padded if name in wanted}))
    words = [cell for _, cells in records for cell in cells.values()]
    marks = _decimal_marks(words, dialect.separator)
    return [CsvRow(source, line, cells, marks) for line, cells in records]


def _decimal_marks(words: list[str], separator: str) -> str:
    if proven := proven_marks(words):
        return "".join(proven) if len(proven) == 1 else ""
    usual = "," if separator == ";" else "."
    used = {mark for mark in ".," for word in words if mark in word}
    return usual if used == {usual} else ""
