"""The installed version of each package that a study needs."""

from __future__ import annotations

import re
from collections.abc import Iterable
from contextlib import suppress
from importlib import metadata

from cparena.backends import known_backends

_NAME = re.compile(r"[\w.-]+")
_TOOLS = ("pip", "setuptools")  # each start of Python may import these


def pinned(libraries: Iterable[str], backends: Iterable[str]) -> dict[str, str]:
    """`libraries` are named as they are imported. All that these require is pinned too."""
    owners = metadata.packages_distributions()
    waiting = ["cparena", *(own for name in libraries for own in owners.get(name, ()))]
    waiting += [info.distribution for name in backends if (info := known_backends().get(name))]
    waiting = [name for name in waiting if name not in _TOOLS]
    versions: dict[str, str] = {}
    while waiting:
        if (name := re.sub(r"[-_.]+", "-", waiting.pop()).lower()) not in versions:
            with suppress(metadata.PackageNotFoundError, ValueError):  # for another platform
                found = metadata.distribution(name)
                versions[name] = found.version
                needed = (own for own in found.requires or () if "extra ==" not in own)
                waiting += [start[0] for own in needed if (start := _NAME.match(own))]
    return dict(sorted(versions.items()))
