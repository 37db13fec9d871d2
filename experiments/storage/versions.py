"""Finds runs that go by one name, but have read different code or data."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable
from pathlib import Path

import pandas as pd

from cparena.experiments.storage.columns import PROGRAMS
from cparena.experiments.storage.csv_file import CsvFile
from cparena.experiments.storage.digests import digest
from cparena.experiments.storage.manifest import read_manifest
from cparena.experiments.storage.reads import (
    COLUMNS,
    DATA,
    FILE,
    VERSIONS,
    Dependency,
    Kind,
    Reads,
    sets_of,
)


def with_versions(runs: pd.DataFrame) -> pd.DataFrame:
    """Adds three columns, each equal for runs that saw the same.

    `method_version` is of the user's code, the model and the solver, `instance_version` of the
    instance's data, and `code_version` of cparena and the libraries. Where `keep_stored` has
    accepted a row, only the last tells it apart.
    """
    sets, same_as, lenient = dict[str, Reads](), dict[str, str](), set[str]()
    for folder in runs["result_folder"].unique():
        sets |= sets_of(CsvFile(Path(folder, FILE), COLUMNS, False).rows)
        if kept := read_manifest(Path(folder)).get("kept"):
            same_as |= kept
            lenient.add(folder)

    def part(column: str, separator: str, place: int) -> pd.Series[str]:
        words = {own: own.partition(separator)[place] for own in runs[column].unique()}
        return runs[column].map({own: same_as.get(w, w) for own, w in words.items()}).astype(str)

    is_known = {
        own: bool(own) and sets.keys() >= set(own.split()) for own in runs["reads"].unique()
    }
    ours = runs["source_version"].str.replace(r"\+.*", "", regex=True)
    runs = runs.assign(
        method_version=part("source_version", "+", 2) + part("solver_version", PROGRAMS, 0),
        instance_version=part("instance_hash", "+", 0),
        code_version=ours.mask(runs["reads"].map(is_known).astype(bool), ""),
    )
    if contested := _contested(sets.values()):
        _add_contested(runs, sets, contested, lenient)
    return runs


def _contested(sets: Iterable[Reads]) -> set[Dependency]:
    states: dict[Dependency, set[str]] = defaultdict(set)
    for reads in sets:
        for dependency, state in reads.items():
            states[dependency].add(state)
    return {dependency for dependency, own in states.items() if len(own) > 1}


def _add_contested(
    runs: pd.DataFrame, sets: dict[str, Reads], contested: set[Dependency], lenient: set[str]
) -> None:
    parts = {
        key: {own: reads[own] for own in contested & reads.keys()} for key, reads in sets.items()
    }
    seen = {
        cell: {own: state for key in cell.split() for own, state in parts.get(key, {}).items()}
        for cell in runs["reads"].unique()
    }
    readers: dict[Dependency, set[str]] = defaultdict(set)
    for instance, cell in set(zip(runs["instance"], runs["reads"], strict=True)):
        for dependency in seen[cell]:
            readers[dependency].add(instance)
    is_strict = not lenient

    def is_of_method(dependency: Dependency) -> bool:
        kind, name = dependency
        if kind in VERSIONS:
            return is_strict and (kind == Kind.SOLVER or name.startswith("models."))
        return kind not in DATA or len(readers[dependency]) > 1

    def mark(column: str, alike: list[str], counts: Callable[[Dependency], bool]) -> None:
        """A run that did not read one goes with the last that did."""
        for _, cells in runs.groupby(alike)["reads"]:
            reads = {cell: seen[cell] for cell in cells.unique()}
            if disputed := sorted(filter(counts, _contested(reads.values()))):
                last = {own: state for found in reads.values() for own, state in found.items()}
                marks = {
                    cell: digest([found.get(own, last[own]) for own in disputed])
                    for cell, found in reads.items()
                }
                runs.loc[cells.index, column] += cells.map(marks)

    mark("method_version", ["problem", "model", "backend"], is_of_method)
    mark("instance_version", ["problem", "instance"], lambda own: own[0] in DATA)
    mark("code_version", ["problem"], lambda own: own[0] in VERSIONS)
