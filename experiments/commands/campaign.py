"""`make reproduce`: run the experiments behind the manual, and replace `results/reference`."""

import shutil
import subprocess
import sys
from pathlib import Path
from typing import Annotated, NamedTuple

import typer

from cparena.backends import OptionError, unknown_name
from cparena.experiments.commands.catalogue import EXPERIMENTS, GRIDS
from cparena.experiments.commands.script import CONFIGS, Preset
from cparena.experiments.console import FAILED, guarded, note, warn


class Job(NamedTuple):
    minutes: int
    arguments: list[str]  # of `python -m`


def jobs_by_folder(preset: Preset) -> dict[str, list[Job]]:
    jobs: dict[str, list[Job]] = {}
    for name, own in EXPERIMENTS.items():
        minutes = own.default_minutes if preset == Preset.DEFAULT else own.reference_minutes
        arguments = [f"cparena.experiments.{name}", "--preset", preset]
        folders = own.folders or {own.folder or name: (minutes, [])}
        for folder, (minutes, parts) in folders.items():
            chosen = [f"--part={part}" for part in parts]
            jobs.setdefault(folder, []).append(Job(minutes, [*arguments, *chosen]))
    for name, (minutes, config, size) in GRIDS.items():
        path = str(CONFIGS / f"{config}.toml")
        jobs[name] = [Job(minutes, ["cparena.experiments", "run", path, "--preset", size])]
    return jobs


def _run(name: str, preset: Preset, out: Path) -> bool:
    return all(
        subprocess.run([sys.executable, "-m", *job.arguments, "--out", out]).returncode == 0
        for job in jobs_by_folder(preset)[name]
    )


@guarded
def reproduce(
    folders: Annotated[list[str] | None, typer.Argument(help="By default all of them.")] = None,
    preset: Annotated[Preset, typer.Option(help="reference or default.")] = Preset.REFERENCE,
    results: Annotated[Path, typer.Option(help="The folder that holds reference/.")] = Path(
        "results"
    ),
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only give the estimate.")] = False,
) -> None:
    """A stored folder is replaced only once its new runs are whole. Run it again to resume."""
    if preset not in (Preset.REFERENCE, Preset.DEFAULT):
        raise OptionError(
            f"the manual's results have the preset reference or default, not {preset}"
        )
    jobs = jobs_by_folder(preset)
    for name in set(folders or ()) - jobs.keys():
        raise OptionError(unknown_name("folder", name, jobs))
    work = results / f"campaign-{preset}"
    marks = {name: work / f"{name}.done" for name in folders or jobs}
    left = [name for name, mark in marks.items() if not mark.exists()]
    minutes = sum(job.minutes for name in left for job in jobs[name])
    hours = f"{minutes // 60} h {minutes % 60} min"
    print(f"{len(left)} of {len(marks)} folders to run: about {hours} on one core.", flush=True)
    if dry_run:
        return
    for name in left:
        note(f"Running {name}.")
        if not _run(name, preset, work / name):
            warn(f"{name} failed, so its stored results stay. The same command goes on from here.")
            raise typer.Exit(FAILED)
        stored = results / "reference" / name
        stored.parent.mkdir(exist_ok=True)
        shutil.rmtree(stored, ignore_errors=True)
        (work / name).rename(stored)
        marks[name].touch()
    for mark in marks.values():
        mark.unlink()


if __name__ == "__main__":
    typer.run(reproduce)
