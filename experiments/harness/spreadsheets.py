"""Turns one of our tables, as a spreadsheet has saved it, back into the CSV that we write."""

from __future__ import annotations

import csv
import io
import re
from pathlib import Path

from cparena.experiments.harness.columns import COLUMNS, TEXT_COLUMNS
from cparena.models import Source

_MOST_TITLE_LINES = 20
_LEDGER = ["key", "kind", "name", "state"]  # which holds no numbers

_GAPS = " '\u2019\xa0\u202f"  # between thousands
# A number by its decimal mark.
_NUMBERS = {
    point: re.compile(
        rf"[+-]?(\d+|[1-9]\d{{0,2}}([{other}{_GAPS}]\d{{3}})+)([{point}]\d+)?([eE][+-]?\d+)?"
    )
    for point, other in ((".", ","), (",", "."))
}
_MARKED_NUMBER = re.compile(rf',("-?\d[\d.]*,[\d.,]+([eE][+-]?\d+)?"|-?\d+[{_GAPS}]\d{{3}})')


def plain_csv(path: Path) -> str:
    """Whole lines with commas and decimal points. A last line that was cut short is left out."""
    content = path.read_bytes()
    is_ours = b"\r" not in content[:5000] and b"\0" not in content[:5000]
    # A cut may fall inside a character, which would make the rest look like another encoding.
    whole = content[: content.rfind(b"\n") + 1] if is_ours else content
    source = Source.decode(str(path), whole)
    declared = re.match(r"sep=(.)\n", source.text)
    text = source.text[declared.end() :] if declared else source.text
    text = _from_header(text)
    header = text.partition("\n")[0]
    separator = declared[1] if declared else max(",;\t|", key=header.count)
    last = content[len(whole) :].decode(errors="replace")
    if last and _width(last, separator) == _width(header, separator):
        text += last
    is_plain = separator == "," and _name(header) == header and "\n,," not in text
    if is_plain and not header.endswith(",") and not _MARKED_NUMBER.search(text):
        return text if text.endswith("\n") or not text else f"{text}\n"
    try:
        rows = list(csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True))
    except csv.Error as error:
        raise source.error(1, f"not valid CSV: {error}") from None
    rows = [row for row in rows if any(row)]
    if rows:
        # Cells that were once filled leave empty columns at the right.
        width = max(k + 1 for row in rows for k, cell in enumerate(row) if cell)
        rows = [row[:width] for row in rows]
        rows[0] = _restored(rows[0])
    return _with_decimal_points(rows, source)


def _from_header(text: str) -> str:
    """Without a title or notes above it."""
    lines = text.split("\n", _MOST_TITLE_LINES)
    known = [len({*map(_name, re.split('[,;\t|"]', x[:5000]))} & {*COLUMNS}) for x in lines[:-1]]
    first = next((k for k, count in enumerate(known) if 2 * count > max(known)), 0)
    return "\n".join(lines[first:]).lstrip("\n")


def _width(line: str, separator: str) -> int:
    return len(next(csv.reader([line], delimiter=separator), []))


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
    header = rows[0] if rows and rows[0] != _LEDGER else []
    numeric = [k for k, name in enumerate(header) if name not in TEXT_COLUMNS]
    cells = [
        (
            line,
            row,
            k,
            [point for point, form in _NUMBERS.items() if form.fullmatch(row[k].strip())],
        )
        for line, row in enumerate(rows, 1)
        for k in numeric
        if k < len(row) and not row[k].isdigit()
    ]
    used = {points[0] for *_, points in cells if len(points) == 1} or set(".,")
    for line, row, k, points in cells:
        readings = {_plain(row[k], point) for point in points if len(points) == 1 or point in used}
        if len(readings) > 1:
            raise source.error(
                line,
                f"{header[k]} is {row[k]!r}, where the mark could stand for decimals or thousands. "
                "Save numbers with one decimal mark, and no thousands separator",
            )
        row[k] = readings.pop() if readings else row[k]
    plain = io.StringIO()
    csv.writer(plain, lineterminator="\n").writerows(rows)
    return plain.getvalue()


def _plain(number: str, point: str) -> str:
    return re.sub(rf"[^\de+{point}-]", "", number.lower()).replace(point, ".")
