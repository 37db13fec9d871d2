"""Fills the manual's tables and figures, from `results/reference` and from the code.

Each stands between `<!-- name -->` and `<!-- /name -->`, and the function of that name gives it.
"""

from __future__ import annotations

import re

from cparena.experiments.report.tables import markdown
from docs.fillers.stored import FILLERS, ROOT, saved
from docs.headings import BY_TABLE, COMMON

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]


def filled(text: str) -> str:
    """A name with no function is a saved table."""

    def content(found: re.Match[str]) -> str:
        value = FILLERS.get(found[1], lambda: saved(found[1]))()
        if not isinstance(value, str):
            table = value.rename(columns=COMMON | BY_TABLE.get(found[1], {}))
            value = f"\n\n{markdown(table)}\n\n"
        return f"<!-- {found[1]} -->{value}<!-- /{found[1]} -->"

    return re.sub(r"<!-- ([\w/]+) -->.*?<!-- /\1 -->", content, text, flags=re.DOTALL)


if __name__ == "__main__":
    for page in PAGES:
        page.write_text(filled(page.read_text(encoding="utf-8")), encoding="utf-8")
