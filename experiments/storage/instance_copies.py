"""`instances/`: the instances of our own problems, so that an audit needs only the folder."""

from __future__ import annotations

import gzip
import json
from pathlib import Path
from typing import Any

from cparena.backends.files import MAX_BYTES, read_text, write_whole
from cparena.experiments.storage.digests import digest
from cparena.experiments.storage.run_files import own_file
from cparena.models import InputError, Source

_PATTERN = "instances/{}.json.gz"


def keep_copy(folder: Path, instance_hash: str, source: Source, options: dict[str, Any]) -> None:
    """`options` are those of the reader."""
    if not (path := folder / _PATTERN.format(instance_hash)).exists():
        copy = {"name": Path(source.name).name, "text": source.text, "read": options}
        path.parent.mkdir(exist_ok=True)
        write_whole(path, gzip.compress(json.dumps(copy).encode(), 1, mtime=0))


def read_copy(folder: Path, instance_hash: str) -> tuple[Source, dict[str, Any]] | None:
    """Raises `InputError` unless it is the instance that has this hash."""
    if (path := own_file(folder, _PATTERN, instance_hash)) is None:
        return None
    text = read_text(path, InputError, 2 * MAX_BYTES)  # JSON spells a line's end in two bytes
    try:
        copy = json.loads(text)
        if type(copy["text"]) is str and digest([copy["text"], copy["read"]]) == instance_hash:
            return Source(Path(copy["name"]).name, copy["text"]), dict(copy["read"])
    except (ValueError, KeyError, TypeError, RecursionError):
        pass
    raise InputError(f"{path}: it is not the instance that was run")
