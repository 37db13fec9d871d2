"""Where our code, the libraries and Python itself lie."""

from __future__ import annotations

import site
import sysconfig
from pathlib import Path

ROOT = Path(__file__).parents[3]  # the package `cparena`


def _folders(*names: str) -> tuple[Path, ...]:
    return tuple({Path(name).resolve() for name in names})


LIBRARIES = _folders(
    *map(sysconfig.get_path, ("purelib", "platlib")),
    *site.getsitepackages(),
    site.getusersitepackages(),
)
INSTALLED = (*LIBRARIES, *_folders(*map(sysconfig.get_path, ("stdlib", "platstdlib"))))
