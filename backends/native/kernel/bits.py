"""Operations on machine words. Compiled modules get the same ones from `bits.pxd`."""

from math import log as log
from math import sqrt as sqrt

# No such cost, time or limit. It is past any sum of a model, and twice it still fits a word.
INFINITE = 2**61
INFINITE_REAL = 1e300


def bit(position: int) -> int:
    """The word with one bit set, at `position` modulo 64."""
    return 1 << (position & 63)


def bits_below(position: int) -> int:
    """The word with every bit below `position` modulo 64."""
    return (1 << (position & 63)) - 1


def shift_left(word: int, places: int) -> int:
    return (word << places) & 0xFFFFFFFFFFFFFFFF


def lowest_bit(word: int) -> int:
    return (word & -word).bit_length() - 1


def highest_bit(word: int) -> int:
    return word.bit_length() - 1


def count_bits(word: int) -> int:
    return word.bit_count()
