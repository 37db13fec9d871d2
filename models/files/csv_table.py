"""CSV as spreadsheets save it: any usual separator, decimal commas, titles and extra columns."""

from __future__ import annotations

import csv
import difflib
import io
import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass

from cparena.models.files.source import InputError, Source

_SEPARATORS = ",;\t|"
_HEADER_SEARCH = 20_000  # characters
_COULD_BE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")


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
        if _COULD_BE_THOUSANDS.fullmatch(word) and word[-4] not in self.decimal_marks:
            raise self.error(
                f"{column} is {word!r}, where {word[-4]!r} could mark decimals or thousands. "
                "Write numbers with one decimal mark, and no thousands separator"
            )
        return word.replace(",", ".") if word.count(",") == 1 and "." not in word else word


def read_csv(
    source: Source, required: Collection[str], optional: Collection[str]
) -> list[CsvRow] | None:
    """The rows below the header, by lower-case column. None if no line has the required columns."""
    start = Source(source.name, source.text[:_HEADER_SEARCH])
    for separator in _SEPARATORS:
        if header := _find_header(start, separator, set(required)):
            return _rows(source, separator, *header, {*required, *optional})
    return None


def _find_header(source: Source, separator: str, names: set[str]) -> tuple[int, list[str]] | None:
    with suppress(InputError):  # quotes make no sense under another separator
        for line, cells in _records(source, separator):
            if names <= set(header := [cell.lower() for cell in cells]):
                return line, header
    return None


def _records(source: Source, separator: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(
        io.StringIO(source.text), delimiter=separator, skipinitialspace=True, strict=True
    )
    try:
        for cells in reader:
            yield reader.line_num, [cell.strip() for cell in cells]
    except csv.Error as error:
        raise source.error(reader.line_num, f"not valid CSV: {error}") from None


def _rows(
    source: Source, separator: str, header_line: int, header: list[str], wanted: set[str]
) -> list[CsvRow]:
    for name in wanted:
        if header.count(name) > 1:
            raise source.error(header_line, f"the column {name!r} occurs twice")
    for name in set(header) - wanted:
        # An ignored column that was meant as an optional one would change the instance silently.
        for meant in difflib.get_close_matches(name, wanted - set(header), n=1, cutoff=0.8):
            raise source.error(header_line, f"unknown column {name!r}. Did you mean {meant!r}?")
    records = []
    for line, cells in _records(source, separator):
        if line > header_line and any(cells):
            if any(cells[len(header) :]):
                raise source.error(
                    line, f"the row has {len(cells)} cells, but the header {len(header)}"
                )
            padded = zip(header, cells + [""] * len(header), strict=False)
            records.append((line, {name: cell for name, cell in padded if name in wanted}))
    words = [cell for _, cells in records for cell in cells.values()]
    marks = _decimal_marks(words, separator)
    return [CsvRow(source, line, cells, marks) for line, cells in records]


def _decimal_marks(words: list[str], separator: str) -> str:
    used = {mark for mark in ".," for word in words if mark in word}
    proven = {
        mark
        for mark in used
        for word in words
        if mark in word and not _COULD_BE_THOUSANDS.fullmatch(word)
    }
    if proven:
        return "".join(proven) if len(proven) == 1 else ""
    usual = "," if separator == ";" else "."
    return usual if used == {usual} else ""
