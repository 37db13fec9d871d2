"""Times or distances between elements."""

from __future__ import annotations

import hashlib
from array import array
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property

from cparena.backends.modelling.errors import ModelError, Unsupported
from cparena.backends.modelling.integers import as_int
from cparena.backends.modelling.protocols import Draw

MAX_ENTRY = 2**44


class Matrix:
    """A square of integers from 0. Give one to several constraints, and they share its work."""

    def __init__(self, rows: Iterable[Iterable[int]]) -> None:
        try:
            self.rows = [[as_int(entry, "an entry") for entry in row] for row in rows]
        except (TypeError, ModelError):
            raise ModelError("a matrix is rows of integers: scale and round real ones") from None
        self.size = len(self.rows)
        if any(len(row) != self.size or min(row) < 0 for row in self.rows):
            raise ModelError("a matrix must be square, with no negative entry")
        if (largest := max(map(max, self.rows), default=0)) > MAX_ENTRY:
            raise Unsupported(f"a matrix has the entry {largest:,}; the limit is {MAX_ENTRY:,}")
        self._flat: dict[object, array[int]] = {}

    @classmethod
    def of(cls, rows: Matrix | Iterable[Iterable[int]], size: int) -> Matrix:
        matrix = rows if isinstance(rows, Matrix) else cls(rows)
        if matrix.size != size:
            raise ModelError(f"a sequence of {size} elements has a matrix of {matrix.size} rows")
        return matrix

    @cached_property
    def identity(self) -> bytes:
        """Equal for equal matrices, and quick to compare."""
        return hashlib.sha256(self.flat()).digest()

    def flat(
        self, stays: Sequence[int] | None = None, check: Callable[[], None] = lambda: None
    ) -> array[int]:
        """With a last row and column of zeros, for the ends.

        With `stays`, the time spent at each element, it has the shortest ways through others.
        """
        import numpy as np  # here, so that models without sequences need not load it

        key = None if stays is None else tuple(stays)
        if key not in self._flat:
            table = np.zeros((self.size + 1,) * 2, np.int64)
            inner = table[:-1, :-1]
            inner[:] = np.reshape(self.rows, inner.shape)
            for via, stay in enumerate(key or ()):
                check()
                np.minimum(inner, inner[:, via, None] + (inner[via] + stay), out=inner)
            self._flat[key] = array("q", table.tobytes())
        return self._flat[key]

    def __repr__(self) -> str:
        return repr(self.rows) if self.size <= 6 else f"<matrix of {self.size} rows>"


def sample_matrix(draw: Draw, size: int) -> Matrix:
    """It often breaks the triangle inequality."""
    return Matrix([draw.random.choices([0, 1, 1, 2, 5], k=size) for _ in range(size)])
