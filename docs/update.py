"""Fills the manual's tables and figures, from `results/reference` and from the code.

Each stands between `<!-- name -->` and `<!-- /name -->`, and the function of that name gives it.
"""

from __future__ import annotations

import re

from cparena.experiments.report.tables import markdown
from docs.fillers.stored import FILLERS, ROOT

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]


def filled(text: str) -> str:
    def content(found: re.Match[str]) -> str:
        value = FILLERS[found[1]]()
        if not isinstance(value, str):
            value = f"\n\n{markdown(value)}\n\n"
        return f"<!-- {found[1]} -->{value}<!-- /{found[1]} -->"

    return re.sub(r"<!-- (\w+) -->.*?<!-- /\1 -->", content, text, flags=re.DOTALL)


if __name__ == "__main__":
    for page in PAGES:
        page.write_text(filled(page.read_text(encoding="utf-8")), encoding="utf-8")
