"""Numbers separated by white space, which may wrap freely across lines."""

import itertools
from collections.abc import Iterable, Iterator

from cparena.models.files.source import InputError, Source


class Tokens:
    """The words of a file, one at a time. A `role` says in an error what the word stands for."""

    def __init__(
        self, source: Source, lines: Iterable[tuple[int, str]], first_line: int = 1
    ) -> None:
        self.source = source
        self.line = first_line
        self._words: Iterator[tuple[int, str]] = (
            (number, word) for number, text in lines for word in text.split()
        )

    def word(self, role: str) -> str:
        try:
            self.line, word = next(self._words)
        except StopIteration:
            raise self.error(f"the data ends early: {role} is missing") from None
        return word

    def number(self, role: str, least: float | None = None) -> float:
        value = self.source.number(self.word(role), self.line, role)
        if least is not None and value < least:
            raise self.error(f"{role} must be at least {least}, not {value}")
        return value

    def integer(self, role: str, least: int | None = None, most: int | None = None) -> int:
        value = self.source.integer(self.word(role), self.line, role)
        if least is not None and value < least:
            raise self.error(f"{role} must be at least {least}, not {value}")
        if most is not None and value > most:
            raise self.error(f"{role} must be at most {most:,}, not {value}")
        return value

    def has_more(self) -> bool:
        ahead = list(itertools.islice(self._words, 1))
        self._words = itertools.chain(ahead, self._words)
        return bool(ahead)

    def end(self, expected: str) -> None:
        for line, word in self._words:
            self.line = line
            raise self.error(f"there is more data than {expected}, starting with {word[:40]!r}")

    def error(self, cause: str) -> InputError:
        return self.source.error(self.line, cause)
