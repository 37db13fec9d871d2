"""Random numbers that are the same compiled and not."""

_WORD = 0xFFFFFFFF


class Xorshift:
    """Marsaglia's generator on 32 bits."""

    def __init__(self, seed: int) -> None:
        self.state = (seed * 2654435761 + 12345) % _WORD + 1

    def advance(self) -> int:
        state = self.state
        state ^= (state << 13) & _WORD
        state ^= state >> 17
        state ^= (state << 5) & _WORD
        self.state = state
        return state

    def below(self, count: int) -> int:
        state = self.advance()
        return (state * count) >> 32 if count < _WORD >> 1 else state

    def remainder(self, count: int) -> int:
        """Like `below`, by a slower division. A seed's search tree depends on which is used."""
        return self.advance() % count

    def uniform(self) -> float:
        """Above 0, and below 1."""
        return (self.below(1 << 30) + 0.5) / (1 << 30)
