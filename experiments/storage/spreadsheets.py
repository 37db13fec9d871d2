"""Turns one of our tables, as a spreadsheet has saved it, back into the CSV that we write."""

from __future__ import annotations

import csv
import io
import re
from pathlib import Path

from cparena.experiments.storage.columns import COLUMNS, READS_COLUMNS, TEXT_COLUMNS
from cparena.models import Source
from cparena.models.files.csv_dialect import (
    THOUSANDS_GAPS,
    Dialect,
    first_record,
    proven_marks,
    readings,
)

_MARKED_NUMBER = re.compile(
    rf',("-?\d[\d.]*,[\d.,]+([eE][+-]?\d+)?"|-?\d+[{THOUSANDS_GAPS}]\d{{3}})'
)


def plain_csv(path: Path) -> str:
    """Whole lines with commas and decimal points. A last line that was cut short is left out."""
    content = path.read_bytes()
    is_ours = b"\r" not in content[:5000] and b"\0" not in content[:5000]
    # A cut may fall inside a character, which would make the rest look like another encoding.
    whole = content[: content.rfind(b"\n") + 1] if is_ours else content
    source = Source.decode(str(path), whole)
    text, header = source.text, source.text.partition("\n")[0]
    has_our_header = "key" in header.split(",") and _name(header) == header
    if has_our_header:
        dialect = Dialect(",", 0, header.split(","))
    else:
        dialect = Dialect.of(source, lambda cells: len({*map(_name, cells)} & {*COLUMNS}))
    last = content[len(whole) :].decode(errors="replace")
    if last and len(first_record([last], dialect.separator)) == len(dialect.header):
        text += last
    is_plain = has_our_header and "\n,," not in text and not header.endswith(",")
    if is_plain and not _MARKED_NUMBER.search(text):
        return text if text.endswith("\n") else f"{text}\n"
    rows = [row for _, row in dialect.records(Source(source.name, text), strict=False) if any(row)]
    if rows:
        # Cells that were once filled leave empty columns at the right.
        width = max(k + 1 for row in rows for k, cell in enumerate(row) if cell)
        rows = [row[:width] for row in rows]
        rows[0] = _restored(rows[0])
    return _with_decimal_points(rows, source)


def _name(heading: str) -> str:
    words = re.sub(r"(?<=[a-z])(?=[A-Z])", "_", heading.strip()).lower()
    return re.sub(r"[\s-]+", "_", words)


def _restored(header: list[str]) -> list[str]:
    """`Time limit` is `time_limit`. A user's own column keeps its name, unless ours have not."""
    is_reworded = any(own != _name(own) and _name(own) in COLUMNS for own in header)
    names = list(map(_name, header))
    return names if is_reworded and len(set(names)) == len(names) else header


def _with_decimal_points(rows: list[list[str]], source: Source) -> str:
    """A cell such as 2,877 is read as the other cells are written."""
    header = rows[0] if rows and tuple(rows[0]) != READS_COLUMNS else []
    numeric = [k for k, name in enumerate(header) if name not in TEXT_COLUMNS]
    cells = [
        (line, row, k)
        for line, row in enumerate(rows, 1)
        for k in numeric
        if k < len(row) and not row[k].isdigit()
    ]
    used = proven_marks(row[k] for _, row, k in cells) or set(".,")
    for line, row, k in cells:
        by_mark = readings(row[k])
        numbers = {own for mark, own in by_mark.items() if len(by_mark) == 1 or mark in used}
        if len(numbers) > 1:
            raise source.error(
                line,
                f"{header[k]} is {row[k]!r}, where the mark could stand for decimals or thousands. "
                "Save numbers with one decimal mark, and no thousands separator",
            )
        row[k] = numbers.pop() if numbers else row[k]
    plain = io.StringIO()
    csv.writer(plain, lineterminator="\n").writerows(rows)
    return plain.getvalue()
