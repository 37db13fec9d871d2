"""Lines of whole numbers, as text."""

_SPACE, _MINUS, _ZERO, _NEWLINE = b" -0\n"
_LONGEST_NUMBER = 24  # characters, with room for the line's end


class Lines:
    """A line that is never ended is never given out."""

    def __init__(self) -> None:
        self.text = bytearray(2**16)
        self.top = 0
        self.whole = 0  # where the last whole line ends

    def begin(self, mark: int) -> None:
        """With that character, unless it is 0."""
        self.top = self.whole
        if mark:
            self.make_room()
            self.text[self.top] = mark
            self.top += 1

    def make_room(self) -> None:
        if self.top + _LONGEST_NUMBER > len(self.text):
            self.text = bytearray(self.text) * 2

    def put(self, number: int) -> None:
        self.make_room()
        top = self.top
        if top > self.whole:
            self.text[top] = _SPACE
            top += 1
        if number < 0:
            self.text[top] = _MINUS
            top += 1
        rest = abs(number)
        power = 10
        while power <= rest:
            power *= 10
            top += 1
        self.top = top + 1
        while rest >= 10:
            self.text[top] = _ZERO + rest % 10
            rest //= 10
            top -= 1
        self.text[top] = _ZERO + rest

    def end(self) -> None:
        self.text[self.top] = _NEWLINE
        self.whole = self.top + 1

    def take(self) -> bytes:
        """The whole lines, which are then gone."""
        if not self.whole:
            return b""
        text = bytes(self.text[: self.whole])
        self.whole = 0
        return text
