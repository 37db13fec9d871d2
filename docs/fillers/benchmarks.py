"""Our own speed, and the engine beside its rivals."""

from __future__ import annotations

import statistics
from pathlib import Path

import pandas as pd

from cparena.experiments.storage.manifest import read_manifest
from docs.fillers.stored import REFERENCE, filler, runs_of, saved


def _origins(folder: Path) -> set[tuple[str, str]]:
    manifests = (read_manifest(file.parent) for file in folder.rglob("environment.json"))
    entries = [entry for manifest in manifests for entry in manifest["environments"]]
    # The commit is cut short, and a mark of uncommitted changes after it stays.
    return {(entry["machine"], entry["commit"][:7] + entry["commit"][40:]) for entry in entries}


@filler
def origins() -> pd.DataFrame:
    table = pd.DataFrame(
        {"machine": machine, "commit": commit, "folders": f"`{folder.name}`"}
        for folder in sorted(REFERENCE.iterdir())
        for machine, commit in _origins(folder)
    )
    return table.groupby(["machine", "commit"], as_index=False).agg(", ".join)


@filler
def engine_speed() -> pd.DataFrame:
    return saved("engine_speed").drop(columns=["answer", "machine"])


@filler
def engine_mean() -> str:
    return f"{statistics.geometric_mean(saved('engine_speed')['choco_ratio']):.1f}"


@filler
def setup_times() -> pd.DataFrame:
    runs = saved("repeated_questions/setups").drop(columns="seed")
    means = runs.groupby("times", as_index=False).agg(statistics.geometric_mean)
    return means.assign(ratio=means["ours"] / means["pairs"])


@filler
def scheduling() -> pd.DataFrame:
    runs = runs_of("scheduling")
    seconds = runs["seconds"].map("{:.2g}".format).where(runs["solved"], "no proof")
    runs = runs.assign(seconds=seconds, best=runs.groupby("instance")["objective"].transform("min"))
    return runs.pivot(index=["instance", "best"], columns="backend", values="seconds").reset_index()


def _standings(part: str, folder: str = "challenge") -> pd.DataFrame:
    table = saved(f"{folder}/{part}/standings")
    return table if part == "challenge" else table[:-1]


@filler
def challenge_closed() -> str:
    closed = _standings("challenge").set_index("method")["closed"]
    names = {"native": "our engine", "cpsat": "CP-SAT", "chuffed": "Chuffed"}
    return ", ".join(f"{name} {closed[key]:.0f}" for key, name in names.items())


@filler
def challenge() -> pd.DataFrame:
    return _standings("challenge")


@filler
def challenge_threads() -> pd.DataFrame:
    return _standings("threads")


@filler
def challenge_long() -> pd.DataFrame:
    return _standings("long", folder="challenge_long")


@filler
def challenge_repeated() -> str:
    closed = _standings("challenge", folder="challenge_long").set_index("method")["closed"]
    ours, others = closed["native"], closed["the others together"]
    return f"our engine closed {ours:.0f} and the others together {others:.0f}"


@filler
def techniques() -> pd.DataFrame:
    table = _standings("techniques", folder="techniques").drop(columns="wrong")
    return table.rename(columns={"we_win": "worse", "we_lose": "better"})


@filler
def certified() -> str:
    both = saved("certificates").iloc[-1]
    return (
        f"{both['certified']} of the {both['closed']} MiniZinc instances that it solves completely "
        f"in 10 s, and then takes {both['writing_ratio']:.1f} times as long"
    )
