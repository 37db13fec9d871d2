"""How a spreadsheet has saved a CSV file: its separator, any title, and its decimal mark."""

from __future__ import annotations

import csv
import io
import itertools
import re
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from cparena.models.files.source import Source

_SEPARATORS = ",;\t|"
_HEADER_SEARCH = 20_000  # characters

THOUSANDS_GAPS = " '\u2019\xa0\u202f"
# A number by its decimal mark.
_NUMBERS = {
    mark: re.compile(
        rf"[+-]?(?=[{mark}]?\d)(\d*|[1-9]\d{{0,2}}([{other}{THOUSANDS_GAPS}]\d{{3}})+)"
        rf"([{mark}]\d*)?([eE][+-]?\d+)?"
    )
    for mark, other in ((".", ","), (",", "."))
}


class Dialect(NamedTuple):
    separator: str
    title_lines: int  # above the header
    header: list[str]

    @classmethod
    def of(cls, source: Source, count_known: Callable[[list[str]], int]) -> Dialect:
        """The header is the first line with the most known headings."""
        declared = re.match(r"sep=(.)\n", source.text)
        lines = list(io.StringIO(source.text[:_HEADER_SEARCH])) or [""]
        found = [
            cls(separator, k, first_record(itertools.islice(lines, k, None), separator))
            for k in range(len(lines))
            for separator in (declared[1] if declared else "") + _SEPARATORS
        ]
        return max(found, key=lambda own: count_known(own.header))

    def records(self, source: Source, strict: bool) -> Iterator[tuple[int, list[str]]]:
        """From the header on, each with the number of its last line. `strict` is about quotes."""
        lines = itertools.islice(io.StringIO(source.text), self.title_lines, None)
        reader = csv.reader(lines, delimiter=self.separator, skipinitialspace=True, strict=strict)
        try:
            for cells in reader:
                yield self.title_lines + reader.line_num, cells
        except csv.Error as error:
            line = self.title_lines + reader.line_num
            raise source.error(line, f"not valid CSV: {error}") from None


def first_record(lines: Iterable[str], separator: str) -> list[str]:
    return next(csv.reader(lines, delimiter=separator, skipinitialspace=True), [])


def readings(word: str) -> dict[str, str]:
    """The number in plain form, by each decimal mark with which the word is one."""
    return {
        mark: re.sub(rf"[^\de+{mark}-]", "", word.lower()).replace(mark, ".")
        for mark, form in _NUMBERS.items()
        if form.fullmatch(word.strip())
    }


def proven_marks(words: Iterable[str]) -> set[str]:
    """The decimal marks without which one of the words would be no number."""
    marks = (readings(word.lstrip("−")).keys() for word in words if not word.isdigit())
    return {mark for own in marks if len(own) == 1 for mark in own}
