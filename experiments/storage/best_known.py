"""The best known values that a user gives, as a dictionary or a CSV file."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping
from itertools import islice
from numbers import Real
from pathlib import Path, PurePath
from typing import Any

from cparena.backends import OptionError
from cparena.experiments.console import warn
from cparena.models import Source
from cparena.models.files import read_csv
from cparena.models.files.plain_json import plain

_NAMES = ("instance", "name", "file")
_VALUES = ("best_known", "best known", "best", "bks", "optimum", "objective", "value", "cost")
_NO_VALUE = ("", "-", "\u2013", "?", "na", "n/a", "nan")


def best_known_values(given: Any, folder: Path, families: Mapping[str, str]) -> dict[str, float]:
    """By the names of the instances. A key may also be a file's name or path, with any suffix."""
    if given is None:
        return {}
    if isinstance(given, str | Path):
        known = _read(Source.open(folder / Path(given).expanduser()))
    elif hasattr(given, "items"):
        known = {str(name): _number(name, value) for name, value in given.items()}
    else:
        raise OptionError(f"give values by instance, or the name of a CSV file, not {given!r}")
    spellings: dict[str, set[str]] = defaultdict(set)
    for name, family in families.items():
        path = PurePath(name)
        for short in (path.name, path.stem):
            for spelling in (short, f"{family}/{short}"):
                spellings[spelling].add(name)
    found: dict[str, float] = {}
    for key, value in known.items():
        meant = None if key in families or math.isnan(value) else _meant(key, spellings)
        if meant and meant not in known and found.setdefault(meant, value) != value:
            raise OptionError(f"two names stand for the instance {meant}, with two values")
    found |= {key: value for key, value in known.items() if key in families}
    if known and not found:
        ours, theirs = next(iter(families)), next(iter(known))
        raise OptionError(f"it has none of the instances: it has {theirs!r}, and we have {ours!r}")
    if not isinstance(given, str | Path) and len(found) < min(len(known), len(families)):
        unused = (key for key in known if key not in families and not _meant(key, spellings))
        for key in islice(unused, 3):
            warn(f"best_known has {key!r}, which is none of the instances")
    return {name: value for name, value in found.items() if not math.isnan(value)}


def _meant(key: str, spellings: Mapping[str, set[str]]) -> str | None:
    path = PurePath(key.replace("\\", "/"))
    has_suffix = path.suffix[1:].isalpha()  # unlike the end of `r1.5`
    names = [path.name, *[path.stem] * has_suffix]
    tried = [f"{path.parent.name}/{own}" for own in names] if path.parent.name else names
    for meant in filter(None, map(spellings.get, tried)):
        if len(meant) > 1:
            raise OptionError(f"{key!r} could be {' or '.join(sorted(meant)[:3])}")
        return next(iter(meant))
    return None


def _number(name: object, value: Any) -> float:
    if value is None:
        return math.nan
    if isinstance(value, bool) or not isinstance(value, Real) or math.isinf(value):
        raise OptionError(f"the value of {name} must be a number, not {value!r}")
    return plain(value)  # type: ignore[no-any-return]


def _read(source: Source) -> dict[str, float]:
    for name, value in ((name, value) for name in _NAMES for value in _VALUES):
        if (rows := read_csv(source, [name, value], ())) is not None:
            break
    else:
        raise source.error(1, "it needs a header with the columns `instance` and `best_known`")
    known: dict[str, float] = {}
    for row in rows:
        if row.cells[value].lower() not in _NO_VALUE:
            number = row.number(value)
            if known.setdefault(row.cells[name].removeprefix("'"), number) != number:
                raise row.error(f"{row.cells[name]} occurs twice, with two values")
    if not known:
        raise source.error(1, "it holds no values")
    return known
