"""The instances of a config: files that its patterns match, and those that it generates."""

from __future__ import annotations

import glob
import itertools
import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from cparena.backends import OptionError
from cparena.experiments.datasets import VARIABLE, data_folder, fetch_hint
from cparena.experiments.harness.config import ConfigFile
from cparena.experiments.harness.spec import Instance
from cparena.models import Problem, Source

# pandas or a spreadsheet would read these as a number, a date or a missing value.
_NOT_TEXT = re.compile(
    r"[\d\s.,:/+-]*(e[+-]?\d+)?|nan?|n/a|null|none|inf|true|false", re.IGNORECASE
)


def find_instances(file: ConfigFile, problem: Problem[Any]) -> dict[str, Source]:
    found = dict(_files(file))
    for table in file.config.generate:
        found.update(_generated(file, problem, table))
    if not found:
        raise file.error("instances", "give file patterns here, or a [generate] table")
    return found


def _files(file: ConfigFile) -> Iterator[tuple[str, Source]]:
    paths: dict[Path, None] = {}
    for pattern in file.config.instances:
        in_data = re.fullmatch(rf"\$\{{?{VARIABLE}\}}?/(.+)", pattern)
        folder = data_folder() if in_data else file.folder
        expanded = os.path.expandvars(Path(in_data[1] if in_data else pattern).expanduser())
        # Path.glob takes no absolute pattern.
        names = glob.glob(expanded, root_dir=folder, recursive=True)  # noqa: PTH207
        matches = [folder / name for name in sorted(names) or [expanded]]
        files = [Path(os.path.normpath(path.absolute())) for path in matches if path.is_file()]
        if not files:
            unset = re.search(r"\$\{?(\w+)", expanded)
            hint = f"; the environment variable {unset[1]} is not set" if unset else ""
            hint = f": {fetch_hint(expanded)}" if in_data else hint
            raise file.error("instances", f"no file matches {expanded!r} from {folder}{hint}")
        paths |= dict.fromkeys(files)
    families = file_families(paths)
    for path, name in file_names(paths).items():
        yield name, Instance(str(path), Source.open(path).text, family=families[path])


def file_names(paths: Iterable[Path]) -> dict[Path, str]:
    """Each by its stem, or by as much of its path as makes it unique and plainly text."""
    whole = {path: Path(os.path.normpath(path.absolute())) for path in paths}
    stems = Counter(map(_stem, whole))
    root = os.path.commonpath([path.parent for path in whole.values()]) if whole else ""
    return {
        path: full.relative_to(root).as_posix()
        if stems[_stem(path)] > 1
        else path.name
        if _NOT_TEXT.fullmatch(_stem(path))
        else _stem(path)
        for path, full in whole.items()
    }


def file_families(paths: Iterable[Path]) -> dict[Path, str]:
    """The name of each one's folder, with as many above it as tell it from the others."""
    folders = {path: Path(os.path.normpath(path.absolute())).parent for path in paths}
    names: dict[Path, str] = {}
    left, depth = set(folders.values()), 0
    while left:
        depth += 1
        ends = {folder: "/".join(folder.parts[1:][-depth:]) for folder in left}
        counts = Counter(ends.values())
        names |= ends
        left = {own for own in left if counts[ends[own]] > 1 and depth < len(own.parts)}
    return {path: names[folder] for path, folder in folders.items()}


def _stem(path: Path) -> str:
    return (path.with_suffix("") if path.suffix.lower() == ".gz" else path).stem


def _generated(
    file: ConfigFile, problem: Problem[Any], table: dict[str, Any]
) -> Iterator[tuple[str, Source]]:
    """One instance for each combination of the listed values, and each seed below `count`."""
    grid = {key: value if isinstance(value, list) else [value] for key, value in table.items()}
    count = table.get("count", 1)
    grid.pop("count", None)
    if type(count) is not int or count < 1:
        raise file.error("generate.count", f"it must be a whole number from 1, not {count!r}")
    seeds = grid.pop("seeds", None) or grid.pop("seed", None) or range(count)
    if not all(type(seed) is int for seed in seeds):
        raise file.error("generate.seeds", "they must be whole numbers")
    for values, seed in itertools.product(itertools.product(*grid.values()), seeds):
        options = dict(zip(grid, values, strict=True))
        try:
            text = problem.generate_text(seed, options)
        except OptionError as error:
            raise file.error("generate", str(error)) from None
        name = "-".join([*(f"{key}{value}" for key, value in options.items()), f"seed{seed}"])
        yield name, Source(name, text)
