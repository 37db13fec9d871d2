"""Reads result folders into one table."""

from __future__ import annotations

import io
import warnings
from collections.abc import Collection
from pathlib import Path
from typing import Any

import pandas as pd

from cparena.experiments.storage.best_known import best_known_values
from cparena.experiments.storage.columns import TEXT_COLUMNS, UNCHECKED_ANSWER
from cparena.experiments.storage.contradictions import mark_contradictions
from cparena.experiments.storage.csv_file import unprotect
from cparena.experiments.storage.manifest import read_manifest
from cparena.experiments.storage.receipts import COPIED, Receipts, edits
from cparena.experiments.storage.rounding import roundings
from cparena.experiments.storage.spreadsheets import plain_csv
from cparena.experiments.storage.starvation import is_starved
from cparena.experiments.storage.versions import with_versions
from cparena.models import HEURISTIC, InputError

_REQUIRED = (
    "problem",
    "instance",
    "model",
    "backend",
    "seed",
    "status",
    "objective",
    "bound",
    "seconds",
)
_DECISIVE = (
    "sense", "time_limit", "tolerance", "source_version", "solver_version", "machine", "key",
    "instance_hash",
)  # fmt: skip
_NUMBERS = ("seed", "objective", "bound", "seconds", "tolerance", "time_limit", "jobs")
_LOOSE_NUMBERS = ("cpu_seconds", "idle_seconds", "best_known")  # a table may have its own such
_STATUSES = {
    "optimal",
    "feasible",
    "infeasible",
    "unknown",
    "unsupported",
    "memory",
    "error",
    "wrong",
}
# Runs with one label that differ in one of these are different methods.
_SETTINGS = (
    "model_name",
    "model_options",
    "backend_name",
    "backend_options",
    "time_limit",
    "machine",
    "method_version",
    "slowed",
)


def load_runs(*folders: str | Path) -> pd.DataFrame:
    """The rows of these folders, with refuted claims marked `wrong`, and some more columns.

    `method` names the model and backend. `solved` says that the run settled its instance within
    the limit. `time` is its seconds if so, and else the limit, which is then only a lower bound.
    Files with one content get one `instance`, and keep their own names in `file`. `copy` marks
    a run that repeats another under a second name, and that statistics leave out.
    `result_folder` is where the run's solution and log lie. A method or an instance that was
    edited between two runs gets a number for each of its versions. `checked` is false for the
    word of a program, `record` marks an objective that beats `best_known`, and `starved` a run
    that got too little of a processor. `edited` says how a row differs from what was stored.
    """
    runs = pd.concat([_read_folder(Path(folder)) for folder in folders], ignore_index=True)
    runs = runs.drop_duplicates(["key", "machine"], ignore_index=True)
    runs["sense"] = _senses(runs)
    runs["checked"] = runs["answer"] != UNCHECKED_ANSWER
    runs["starved"] = is_starved(
        runs["seconds"], runs["cpu_seconds"], runs["idle_seconds"].fillna(0)
    )
    runs = with_versions(runs)
    runs["family"] = _families(runs)
    runs["instance"] = _told_apart(runs, runs["instance"], ["instance_version"])
    logs = runs["logged"].groupby([runs["problem"], runs["backend_name"]]).transform("any")
    slowed = runs.assign(slowed=logs & (runs["certificate"] != ""))
    runs["method"] = _told_apart(slowed, runs["model"] + " / " + runs["backend"], _SETTINGS)
    runs = _with_copies_merged(mark_contradictions(runs))
    settled = runs["status"].isin(["optimal", "infeasible"])
    settled |= (runs["status"] == "feasible") & (runs["sense"] == "satisfy")
    settled &= runs["proof"] != "corrected"  # then another solver did the work
    runs["solved"] = settled & (runs["seconds"] <= runs["time_limit"])
    runs["time"] = runs["seconds"].where(runs["solved"], runs["time_limit"])
    return _with_records(runs)


def with_best_known(runs: pd.DataFrame, given: Any) -> pd.DataFrame:
    """With these values, if any are given, in place of the stored ones."""
    if given is None:
        return runs
    known = best_known_values(given, Path(), dict(zip(runs["file"], runs["family"], strict=True)))
    return _with_records(runs.assign(best_known=runs["file"].map(known).astype(float)))


def _with_records(runs: pd.DataFrame) -> pd.DataFrame:
    """All runs of an instance get the best of its `best_known`, which counts as rounded."""
    sign = runs["sense"].map({"min": 1, "max": -1})
    alike = [runs["problem"], runs["instance"], runs["sense"]]
    known = sign * (sign * runs["best_known"]).groupby(alike).transform("min")
    margin = roundings(known)
    record = (sign * (known - runs["objective"]) > margin) & (runs["status"] != "wrong")
    return runs.assign(best_known=known, record=record)


def _families(runs: pd.DataFrame) -> pd.Series[str]:
    """One for each instance. Where no row has it, it is what stands before the last slash."""
    alike = [runs["problem"], runs["instance_version"]]
    named = runs["instance"].str.replace(r"/?[^/]*$", "", regex=True)
    stored = runs["family"].mask(runs["family"] == "").groupby(alike).transform("first")
    return stored.fillna(named.groupby(alike).transform("first")).astype(str)


def _senses(runs: pd.DataFrame) -> pd.Series[str]:
    """A run that ended before its model was built takes the sense that other runs saw."""
    senses = runs["sense"].mask(runs["sense"] == "model")
    for alike in (["instance_hash", "model"], ["model"], []):
        groups = senses.groupby([runs[name] for name in ("problem", *alike)])
        senses = senses.fillna(groups.transform("first"))
    return senses.fillna("min").astype(str)


def questions(runs: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """The runs that can be compared, by a title: those of one problem and one sense.

    Where the sense goes with the instance and not with the method, it parts nothing.
    """
    found: dict[str, pd.DataFrame] = {}
    for problem, own in runs.groupby("problem"):
        senses = own.groupby("method")["sense"].nunique()
        if own["sense"].nunique() > 1 and (senses == 1).all():
            found |= {f"{problem} ({sense})": part for sense, part in own.groupby("sense")}
        else:
            found[str(problem)] = own
    return found


def opposed_senses(runs: pd.DataFrame) -> list[str]:
    """Warnings for each problem that some methods only minimise, and others only maximise."""
    found = []
    for _, own in runs.groupby("problem"):
        senses = own.groupby("method")["sense"].agg(lambda column: "/".join(set(column)))
        if {"min", "max"} <= set(senses):
            found.append(
                f"{(senses == 'min').idxmax()} minimises, but {(senses == 'max').idxmax()} "
                "maximises, so they are not compared. A Command minimises unless it has a `sense`."
            )
    return found


def _with_copies_merged(runs: pd.DataFrame) -> pd.DataFrame:
    files = runs["instance"]
    runs = runs.assign(
        file=files,
        instance=files.groupby([runs["problem"], runs["instance_version"]]).transform("min"),
    )
    # Of repeats, a wrong one is kept, so that it cannot hide behind a copy.
    ordered = runs.assign(right=runs["status"] != "wrong").sort_values(["right", "file"])
    same_run = ordered.groupby(["problem", "instance", "method", "seed"], dropna=False)["file"]
    return runs.assign(copy=ordered["file"] != same_run.transform("first"))


def without_copies(runs: pd.DataFrame) -> pd.DataFrame:
    return runs[~runs["copy"]] if "copy" in runs else runs


def read_table(path: Path, text: Collection[str]) -> pd.DataFrame:
    """Without a last line that is still being written, and with names such as NA kept as text."""
    try:
        return pd.read_csv(
            io.StringIO(plain_csv(path)),
            dtype=dict.fromkeys(text, str),
            keep_default_na=False,
            na_values=[""],
            low_memory=False,
        )
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file; `cparena run` writes it") from None
    except (pd.errors.ParserError, pd.errors.EmptyDataError) as error:
        raise InputError(f"{path}: not a table of runs: {str(error).strip()}") from None


def _read_folder(folder: Path) -> pd.DataFrame:
    path = folder if folder.is_file() else folder / "runs.csv"
    read_manifest(path.parent)
    runs = read_table(path, TEXT_COLUMNS)
    for name in _REQUIRED:
        if name not in runs:
            raise InputError(f"{path}, line 1: the column {name!r} is missing")

    if "instance_hash" in runs or "source_version" in runs:  # we wrote it, so these were there
        for name in (name for name in _DECISIVE if name not in runs):
            warnings.warn(
                f"{path} has lost the column {name!r}, which gets a default", stacklevel=4
            )

    def refuse(broken: pd.Series[bool], name: str, expected: str) -> None:
        for row in runs.index[broken][:1]:
            raise InputError(
                f"{path}, line {row + 2}: {name} must be {expected}, not {runs[name][row]!r}"
            )

    runs["edited"] = _edits(runs, path)
    is_logged = runs["logged"].astype(str).str.lower() == "true" if "logged" in runs else False
    runs["logged"] = is_logged
    for name in TEXT_COLUMNS:
        cells = runs[name].fillna("") if name in runs else pd.Series("", runs.index)
        runs[name] = cells.map({own: unprotect(own).strip() for own in cells.unique()}).astype(str)
    for name in _LOOSE_NUMBERS:
        runs[name] = pd.to_numeric(runs[name], errors="coerce") if name in runs else float("nan")
    for name in _NUMBERS:
        if name in runs:
            numbers = pd.to_numeric(runs[name], errors="coerce")
            refuse(numbers.isna() & runs[name].notna(), name, "a number")
        runs[name] = numbers if name in runs else float("nan")
    refuse(~runs["status"].isin(_STATUSES), "status", "one of " + ", ".join(sorted(_STATUSES)))
    if (runs["seed"] % 1 == 0).all():
        runs["seed"] = runs["seed"].astype("int64")
    _relabel_heuristics(runs)
    # A table from elsewhere may hold only the required columns.
    return runs.assign(
        result_folder=str(path.parent.absolute()),
        tolerance=runs["tolerance"].fillna(0),
        time_limit=runs["time_limit"].fillna(runs["seconds"].max()),
        sense=runs["sense"].replace("", "min"),
        instance_hash=runs["instance_hash"].where(runs["instance_hash"] != "", runs["instance"]),
        key=runs["key"].where(runs["key"] != "", f"{path}:" + runs.index.astype(str)),
    )


def _edits(runs: pd.DataFrame, path: Path) -> pd.Series[str]:
    receipts = Receipts(path.parent, False).by_key if "key" in runs else {}
    if not receipts:
        return pd.Series("", runs.index, dtype=str)
    rows = read_table(path, COPIED).filter(["key", *COPIED]).fillna("").to_dict("records")
    words = ["; ".join(edits(x, receipts[x["key"]])) if x["key"] in receipts else "" for x in rows]
    found = pd.Series(words, dtype=str).reindex(runs.index, fill_value="")
    if len(edited := found[found != ""]):
        warnings.warn(
            f"{path} has been edited in {len(edited)} rows. In line {edited.index[0] + 2}, "
            f"{edited.iloc[0]}",
            stacklevel=5,
        )
    return found


def _relabel_heuristics(runs: pd.DataFrame) -> None:
    """Older folders file them under `native`. Only they search without building or lowering."""
    parts = runs.reindex(columns=["build_seconds", "lowering_seconds", "solving_seconds"])
    building, lowering, solving = (pd.to_numeric(parts[name], errors="coerce") for name in parts)
    unbuilt = (building == 0) & (lowering == 0) & (solving > 0)
    old = unbuilt.groupby([runs["problem"], runs["model"], runs["model_name"]]).transform("any")
    old &= runs["backend_name"] == "native"
    runs.loc[old, "backend_name"] = HEURISTIC
    runs.loc[old & (runs["backend"] == "native"), "backend"] = HEURISTIC


def _told_apart(
    runs: pd.DataFrame, names: pd.Series[str], settings: Collection[str]
) -> pd.Series[str]:
    """The names, numbered where one name stands for several settings."""
    table = runs[["problem", *settings]].assign(name=names)
    if "machine" in settings:
        # Machines that share out one grid run one method; those that repeat a run, two.
        repeats = runs.duplicated(["problem", "instance", "model", "backend", "seed"], keep=False)
        repeated = repeats.groupby([runs["problem"], names]).transform("any")
        table["machine"] = (table["machine"] + runs["source_version"]).where(repeated, "")
    variant = table.groupby(list(table.columns), sort=False, dropna=False).ngroup()
    groups = variant.groupby([runs["problem"], names])
    numbered = names + " (" + groups.rank(method="dense").astype(int).astype(str) + ")"
    return names.where(groups.transform("nunique") == 1, numbered)
