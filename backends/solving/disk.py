"""Tells a full disk from a fault of the solver that was writing to it."""

import errno
import tempfile
from pathlib import Path

FULL = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def require_room(folder: str | Path) -> None:
    """Raise `OSError` if not even a small file fits."""
    with tempfile.TemporaryFile(dir=folder) as file:
        file.write(bytes(4096))
