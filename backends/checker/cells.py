"""Arrays of 64-bit integers, and lines of text that are read into one."""

from array import array
from collections.abc import Callable

from cparena.backends.checker.errors import CertificateError, CheckUnfinished

MOST_CELLS = 2**28  # of one array, which then takes 2 GB
_LARGEST_TENTH = 2**62 // 10
_LINES_BETWEEN_LOOKS = 16
_NEWLINE, _SPACE, _MINUS, _ZERO = b"\n -0"


def enlarged(cells: "array[int]", count: int) -> "array[int]":
    """A copy with room for more than `count`. The new cells are 0."""
    if count > MOST_CELLS:
        raise CheckUnfinished(f"it needs over {MOST_CELLS >> 27} GB of memory for one purpose")
    larger = array("q", [0]) * min(2 * count + 1, MOST_CELLS + 1)
    memoryview(larger)[: len(cells)] = memoryview(cells)
    return larger


class Line:
    """Its first `count` numbers are those of the last line that was read."""

    def __init__(self, watch: Callable[[], None]) -> None:
        self.watch = watch  # may raise, to end the check
        self.numbers = array("q", [0])
        self.count = 0
        self.done = 0  # lines of any kind

    def read(self, text: bytes, place: int) -> int:
        """Gives the start of the next line. The text must end with a line end."""
        self.done += 1
        if not self.done % _LINES_BETWEEN_LOOKS:
            self.watch()
        self.count = 0
        while text[place] != _NEWLINE:
            if text[place] == _SPACE:
                place += 1
                continue
            is_negative = text[place] == _MINUS
            place += is_negative
            start = place
            number = 0
            while 0 <= text[place] - _ZERO < 10 and number <= _LARGEST_TENTH:
                number = 10 * number + text[place] - _ZERO
                place += 1
            if place == start or (text[place] != _SPACE and text[place] != _NEWLINE):
                raise CertificateError("a step must be whole numbers, of at most 2**62")
            if self.count == len(self.numbers):
                self.numbers = enlarged(self.numbers, self.count)
            self.numbers[self.count] = -number if is_negative else number
            self.count += 1
        return place + 1
