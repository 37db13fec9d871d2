"""A config may hold presets, which vary it, and parts, which are grids of their own."""

from __future__ import annotations

from typing import Any

from cparena.backends import unknown_name

DEFAULT = "default"
Table = dict[str, Any]


def resolve(document: Table, preset: str) -> dict[str, Table]:
    """The keys of each part under this preset. A config without parts has one, named ""."""
    parts = _tables(document, "parts") or {"": {}}
    known = {DEFAULT}.union(*(_tables(own, "presets") for own in (document, *parts.values())))
    if preset not in known:
        raise LookupError(unknown_name("preset", preset, known))
    resolved = {}
    for name, part in parts.items():
        if name and not name.replace("-", "_").isidentifier():
            raise LookupError(f"the part {name!r} names a folder, so it must be a plain word")
        keys: Table = {}
        for layer in (
            document,
            part,
            *(_tables(own, "presets").get(preset, {}) for own in (document, part)),
        ):
            keys = _overlaid(keys, layer)
        if keys.pop("skip", False) is not True:
            resolved[name] = {k: v for k, v in keys.items() if k not in ("parts", "presets")}
    if not resolved:
        raise LookupError(f"the preset {preset!r} skips every grid")
    return resolved


def has_presets(document: Table) -> bool:
    return "presets" in document or "parts" in document


def _tables(owner: Table, key: str) -> dict[str, Table]:
    tables = owner.get(key, {})
    if not isinstance(tables, dict) or not all(isinstance(own, dict) for own in tables.values()):
        raise LookupError(f"{key} must be tables with names, as in [{key}.NAME]")
    return {name: {k.lower(): v for k, v in own.items()} for name, own in tables.items()}


def _overlaid(base: Table, layer: Table) -> Table:
    """A table's keys are replaced one by one. Files and generated instances replace each other."""
    sources = {"instances", "generate"}
    dropped = sources - layer.keys() if sources & layer.keys() else set()
    merged = {key: value for key, value in base.items() if key not in dropped}
    for key, value in layer.items():
        both = isinstance(value, dict) and isinstance(merged.get(key), dict)
        merged[key] = merged[key] | value if both else value
    return merged
