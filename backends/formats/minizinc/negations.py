"""Keeps MiniZinc from reading `not (a < b)` as `a >= b` where a value is optional.

Both comparisons hold for an absent value, so the second is no negation of the first. Every version
up to 2.10 makes that step, and has no flag for it. The paths in its FlatZinc show where.
"""

from __future__ import annotations

import itertools
import re
from dataclasses import replace

from cparena.backends.formats.minizinc.sources import Sources

_OPTIONAL = re.compile(r"\bopt\b|<>")
# A strict comparison that has become a call of a weak one with a body, or the other way round.
_FLIPPED = re.compile(
    r"(folder\d+/[^|;]+)\|(\d+)\|(\d+)\|(\d+)\|(\d+)\|bin\|'[<>](=?)';[^;]+\|ca\|'[<>](?!\6')=?';"
)


def may_be_flipped(sources: Sources) -> bool:
    return any(map(_OPTIONAL.search, sources.model_texts))


def shielded(sources: Sources, paths: str) -> Sources:
    """Each such comparison becomes the entry of an array, into which no negation is pushed."""
    files, spans = dict(sources.files), {own[:5] for own in _FLIPPED.findall(paths)}
    for place in {span[0] for span in spans} & files.keys():
        text = files[place].text
        lines = [0, 0, *itertools.accumulate(len(line) + 1 for line in text.split("\n"))]
        insertions = []
        for _, line, column, last_line, last_column in (own for own in spans if own[0] == place):
            insertions += [(lines[int(line)] + int(column) - 1, "([")]
            insertions += [(lines[int(last_line)] + int(last_column), "][1])")]
        for offset, word in sorted(insertions, reverse=True):
            text = text[:offset] + word + text[offset:]
        files[place] = files[place]._replace(text=text)
    return replace(sources, files=files)
