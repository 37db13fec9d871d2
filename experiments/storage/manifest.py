"""`environment.json`: a folder's format version, and the environments that wrote to it."""

import json
from pathlib import Path
from typing import Any

from cparena.backends.files import write_whole
from cparena.models import InputError

FORMAT_VERSION = 1


def read_manifest(path: Path) -> dict[str, Any]:
    """The content of `environment.json`, once its format is known to be one that we read."""
    file = path / "environment.json"
    try:
        manifest: dict[str, Any] = json.loads(file.read_bytes()) if file.exists() else {}
        version = int(manifest.get("format_version", FORMAT_VERSION))
    except (ValueError, TypeError, AttributeError):
        raise InputError(f"{file}: it is damaged, or was not written by cparena") from None
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path}: its format {version} is newer than {FORMAT_VERSION}. Upgrade cparena"
        )
    return manifest


def write_manifest(path: Path, environments: list[dict[str, Any]], **more: Any) -> None:
    content = {"format_version": FORMAT_VERSION, "environments": environments, **more}
    write_whole(path / "environment.json", json.dumps(content, indent=1) + "\n")
