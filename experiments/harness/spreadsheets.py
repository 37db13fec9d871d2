"""Turns one of our tables, as a spreadsheet has saved it, back into the CSV that we write."""

from __future__ import annotations

import csv
import io
import re
from pathlib import Path

from models import Source

TEXT_COLUMNS = (
    "problem", "instance", "model", "backend", "status", "sense", "message", "machine", "key",
    "instance_hash", "model_name", "model_options", "backend_name", "backend_options",
    "source_version", "solver_version", "proof", "verification", "caveats", "warning",
)  # fmt: skip

_DECIMAL_COMMA = re.compile(r"[+-]?(\d+|\d{1,3}(\.\d{3})+),\d+(e[+-]?\d+)?", re.IGNORECASE)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(\.\d{3})+")
_QUOTED_NUMBER = re.compile(r'"-?\d+,\d+"')


def plain_csv(path: Path) -> str:
    """Whole lines with commas and decimal points. A last line that was cut short is left out."""
    content = path.read_bytes()
    is_ours = b"\r" not in content[:5000] and b"\0" not in content[:5000]
    # A cut may fall inside a character, which would make the rest look like another encoding.
    whole = content[: content.rfind(b"\n") + 1] if is_ours else content
    source = Source.decode(str(path), whole)
    declared = re.match(r"sep=(.)\n", source.text)
    text = source.text[declared.end() :] if declared else source.text
    header = text.lstrip("\n").partition("\n")[0]
    separator = declared[1] if declared else max(",;\t|", key=header.count)
    last = content[len(whole) :].decode(errors="replace")
    if last and _width(last, separator) == _width(header, separator):
        text += last
    if separator == "," and not _QUOTED_NUMBER.search(text) and "\n,," not in text:
        return text if text.endswith("\n") or not text else f"{text}\n"
    try:
        rows = list(csv.reader(io.StringIO(text), delimiter=separator))
    except csv.Error as error:
        raise source.error(1, f"not valid CSV: {error}") from None
    return _with_decimal_points([row for row in rows if any(row)], source)


def _width(line: str, separator: str) -> int:
    return len(next(csv.reader([line], delimiter=separator), []))


def _with_decimal_points(rows: list[list[str]], source: Source) -> str:
    numeric = [k for k, name in enumerate(rows[0] if rows else ()) if name not in TEXT_COLUMNS]
    cells = [(line, row, k) for line, row in enumerate(rows, 1) for k in numeric if k < len(row)]
    if any(_DECIMAL_COMMA.fullmatch(row[k]) for _, row, k in cells):
        for line, row, k in cells:
            if _DECIMAL_COMMA.fullmatch(row[k]):
                row[k] = row[k].replace(".", "").replace(",", ".")
            elif _GROUPED.fullmatch(row[k]):
                raise source.error(
                    line,
                    f"{rows[0][k]} is {row[k]!r}, where '.' could mark decimals or thousands. "
                    "Save numbers with one decimal mark, and no thousands separator",
                )
    plain = io.StringIO()
    csv.writer(plain, lineterminator="\n").writerows(rows)
    return plain.getvalue()
