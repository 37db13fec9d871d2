"""Text and tables for LaTeX, which compile with the package booktabs alone."""

import re
import unicodedata
from collections.abc import Sequence

_SPECIAL = {character: f"\\{character}" for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",  # after a row's end, it would be read as a length
    "*": "{*}",
    "∞": r"$\infty$",
    "≥": r"$\geq$",
    "≤": r"$\leq$",
    "\u2013": "--",
}
_PLAIN = re.compile(r"[ \w.,/=:+()]*(-[ \w.,/=:+()]+)*", re.ASCII)
_IN_EVERY_FONT = re.compile("(?![ÐÞðþ])[À-ÿ]|[ĆćČčĚěĞğŁłŃńŇňŐőŒœŘřŚśŞşŠšŮůŰűŹźŻżŽž]")
_GREEK = re.compile(r"GREEK SMALL LETTER (?!OMICRON)([A-Z]+)")


def escaped(text: str) -> str:
    if _PLAIN.fullmatch(text):
        return text.replace("_", r"\_")
    apart = re.split("(?<=-)(?=-)", unicodedata.normalize("NFC", text))  # or two make a dash
    return "{}".join("".join(map(_character, part)) for part in apart)


def _character(given: str) -> str:
    if given in _SPECIAL:
        return _SPECIAL[given]
    if not given.isprintable():
        return " "
    if given.isascii() or _IN_EVERY_FONT.fullmatch(given):
        return given
    if greek := _GREEK.fullmatch(unicodedata.name(given, "")):
        return f"$\\{greek[1].lower().replace('lamda', 'lambda')}$"
    # XeTeX and LuaTeX take it, but pdfTeX would stop.
    return rf"\ifdefined\Umathchar {given}\else{{[U+{ord(given):04X}]}}\fi{{}}"


def tabular(alignment: str, header: Sequence[str], *blocks: Sequence[Sequence[str]]) -> str:
    """Of cells that are LaTeX already. A rule stands above each block of rows."""
    lines = [rf"\begin{{tabular}}{{{alignment}}}", r"\toprule", " & ".join(header) + r" \\"]
    for rows in blocks:
        lines += [r"\midrule", *(" & ".join(map(_guarded, row)) + r" \\" for row in rows)]
    return "\n".join([*lines, r"\bottomrule", r"\end{tabular}", ""])


def _guarded(cell: str) -> str:
    """After a rule, booktabs would read a bracket as its own option."""
    return f"{{}}{cell}" if cell.startswith("(") else cell
