"""Names that every format takes for names, whatever text the model's own hold."""

from __future__ import annotations

import re
import unicodedata

from cparena.backends.modelling.expressions import IntVar

_LONGEST = 60  # LP readers stop at 100 characters or more


class Names(dict[IntVar, str]):
    """The model's variables begin with `v_`, so that none is a keyword or looks like a number."""

    def __init__(self, own: list[IntVar]) -> None:
        super().__init__()
        taken: set[str] = set()
        for number, x in enumerate(own):
            name = f"v_{_plain(x.name)}"[:_LONGEST]
            while name.lower() in taken:
                name += f"_{number}"
            taken.add(name.lower())
            self[x] = name

    def __missing__(self, x: IntVar) -> str:
        self[x] = name = f"aux{len(self)}"
        return name


def row_name(name: str | None, number: int) -> str:
    return f"row{number}" + ("" if name is None else f"_{_plain(name)}"[:_LONGEST])


def _plain(text: str) -> str:
    letters = (
        letter if letter.isascii() else f"u{ord(letter):04x}" if letter.isalnum() else " "
        for letter in unicodedata.normalize("NFKD", text)
        if not unicodedata.combining(letter)
    )
    return "_".join(re.findall(r"[A-Za-z0-9]+", "".join(letters)))
