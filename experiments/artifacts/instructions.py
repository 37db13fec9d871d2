"""The README of an artifact, and the script that runs its study again."""

from __future__ import annotations

import shlex
from collections.abc import Iterable, Sequence
from pathlib import PurePosixPath
from typing import NamedTuple

import pandas as pd

from cparena.experiments.artifacts.layout import DATA, RESULTS, STUDY
from cparena.experiments.console import printable
from cparena.experiments.datasets import VARIABLE
from cparena.experiments.report.findings import counted
from cparena.experiments.storage.certification import certificate_sentences
from cparena.experiments.storage.origins import Invocation

AGAIN = "again"


class Step(NamedTuple):
    """One command of the study, with the paths of the archive."""

    invocation: Invocation
    place: PurePosixPath
    search_path: Sequence[PurePosixPath]
    out: PurePosixPath  # for one of ours


def rerun_script(steps: Sequence[Step], programs: Iterable[PurePosixPath], has_sets: bool) -> str:
    def inside(path: PurePosixPath) -> str:
        return f'"$top"/{shlex.quote(str(path))}'

    lines = ["#!/bin/sh", "set -e", 'top="$(cd "$(dirname "$0")" && pwd)"']
    lines += [f'export {VARIABLE}="$top/{DATA}"'] * has_sets
    lines += [f"chmod +x {inside(own)}" for own in programs]  # some tools unpack without modes
    for invocation, place, search_path, out in steps:
        words = shlex.join(invocation.words) + f" --out {inside(out)}" * invocation.is_ours
        if search_path:
            paths = ":".join(map(inside, search_path))
            words = f'PYTHONPATH={paths}"${{PYTHONPATH:+:$PYTHONPATH}}" {words}'
        lines += [f"mkdir -p {inside(place)}", f"cd {inside(place)}", words]
    return "\n".join(lines) + "\n"


def readme(
    runs: pd.DataFrame | None,
    steps: Sequence[Step],
    environments: Sequence[str],
    needs: Sequence[str],
    caveats: Sequence[str],
    has_sets: bool,
) -> str:
    """All that is not our own wording stands in code blocks, where it stays text."""
    facts = ["This experiment measures by itself, and stores no runs that an audit could check."]
    if runs is not None:
        counts = runs["status"].value_counts().items()
        facts = [
            f"{counted(len(runs), 'run')} of {counted(runs['method'].nunique(), 'method')} on "
            f"{counted(runs['instance'].nunique(), 'instance')}: "
            + ", ".join(f"{count} {status}" for status, count in counts)
            + f". Together they took {runs['seconds'].sum():,.0f} s.",
            *(certificate_sentences(runs) or ["No claim has a certificate."]),
        ]
    are_ours = {step.invocation.is_ours for step in steps}
    places = [f"`{AGAIN}/`"] * (True in are_ours)
    places += [f"where the script puts them, below `{STUDY}/`"] * (False in are_ours)
    parts = [
        "# A study made with cparena",
        " ".join(facts),
        f"`{RESULTS}/` has the results, and `{STUDY}/` the config or script with its modules and "
        "instances."
        + f" `{DATA}/` has the files of benchmark sets, which are their authors'."
        * has_sets,
        "## Install",
        "In a new Python environment, with cparena's checkout, wheel or git URL in place of "
        "CPARENA. Take it from a source that you trust, since it does the checking.",
        _block(["pip install -r requirements.txt CPARENA"]),
        "The results were made with:",
        _block(environments),
        *(["The study also uses:", _block(needs)] if needs else []),
        "## Check it",
        _block([f"cparena audit {RESULTS}"]),
        "It holds each row against its stored solution and certificate, says what it could not "
        "check, and ends with status 1 on a fault. It runs none of this archive's code. Once you "
        f"have read `{STUDY}/`, add `--run-code` to use the study's own checkers and models too.",
        "## Run it again",
        _block(["sh rerun.sh"]),
        f"That runs the study's code, and leaves `{RESULTS}/` as it is. The new results go to "
        f"{', and '.join(places)}. Times will differ, and so may what is solved within the limit.",
        *(["## Caveats", _block(caveats)] if caveats else []),
    ]
    return "\n\n".join(parts) + "\n"


def _block(lines: Iterable[str]) -> str:
    return "\n".join(f"    {printable(line)}" for line in lines)
