"""`make reproduce`: run the experiments behind the manual, and replace `results/reference`."""

import shutil
import subprocess
import sys
from pathlib import Path
from typing import Annotated, NamedTuple

import typer

from cparena.backends import OptionError, unknown_name
from cparena.experiments.commands.script import CONFIGS, Preset
from cparena.experiments.console import FAILED, guarded, note, warn


class Job(NamedTuple):
    """What fills one folder. Its minutes on one core are rough, as solvers may end early."""

    default_minutes: int
    reference_minutes: int
    scripts: tuple[str, ...] = ()  # by default the one with the folder's name
    config: str = ""  # in place of a script. It has one size
    preset: str = "default"  # of that config

    def commands(self, folder: str, preset: Preset) -> list[list[str]]:
        if self.config:
            path = CONFIGS / f"{self.config}.toml"
            return [["cparena.experiments", "run", str(path), "--preset", self.preset]]
        return [
            [f"cparena.experiments.{name}", "--preset", preset] for name in self.scripts or [folder]
        ]


def _grid(minutes: int, config: str, preset: str = "default") -> Job:
    return Job(minutes, minutes, config=config, preset=preset)


JOBS = {
    "robot": Job(1, 85, ("fig6", "fig5", "fig4", "fig1")),
    "robot_questions": Job(3, 6),
    "robot_cuts": _grid(4, "robot/robot_cuts"),
    "robot_scale": Job(4, 11),
    "robot_trips_large": _grid(1, "robot/robot_trips_large"),
    "robot_heuristic_large": _grid(1, "robot/robot_heuristic_large"),
    "robot_replanning": Job(1, 1),
    "slide_nurses": Job(3, 23),
    "slide_cars": Job(3, 9),
    "slide_bibd": Job(1, 1),
    "slide_encodings": Job(2, 4),
    "slide_scaling": Job(1, 1),
    "nurses_aggregate": _grid(1, "slide/nurses_aggregate"),
    "cars_counters": _grid(5, "slide/cars_counters"),
    "soft_scaling": Job(2, 2),
    "soft_rostering": Job(3, 6),
    "real_size": Job(62, 62),
    "sequence_anytime": Job(17, 67),
    "sequence_filtering": Job(3, 3),
    "darp_sequence_pr": _grid(10, "sequence/darp_sequence"),
    "darp_sequence_ab": _grid(2, "sequence/darp_sequence", "ab"),
    "ptp_sequence": _grid(3, "sequence/ptp_sequence"),
    "ptp_sequence_all": _grid(3, "sequence/ptp_sequence", "all"),
    "routing_records": Job(52, 80),
    "minizinc_arena": Job(40, 40),
    "scheduling": _grid(2, "engine/scheduling"),
    "learning": Job(8, 16),
    "learning_speed": Job(5, 5),
    "engine_speed": Job(3, 3),
    "translation_cost": Job(25, 25),
    "language_speed": Job(3, 3),
    "lowering_scale": Job(4, 4),
    "flatzinc_scale": Job(2, 2),
    "time_limits": Job(4, 4),
    "size_limits": Job(3, 3),
    "harness_overhead": Job(4, 4),
    "large_numbers": Job(25, 25),
    "random_formulas": Job(10, 10),
    "minizinc_formulas": Job(35, 35),
    "minizinc_newest": Job(7, 7),
    "random_reasons": Job(20, 20),
    "medium_models": Job(55, 55),
}


def _run(name: str, preset: Preset, out: Path) -> bool:
    commands = JOBS[name].commands(name, preset)
    return all(
        subprocess.run([sys.executable, "-m", *command, "--out", out]).returncode == 0
        for command in commands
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
    for name in set(folders or ()) - JOBS.keys():
        raise OptionError(unknown_name("folder", name, JOBS))
    work = results / f"campaign-{preset}"
    marks = {name: work / f"{name}.done" for name in folders or JOBS}
    left = [name for name, mark in marks.items() if not mark.exists()]
    minutes = sum(getattr(JOBS[name], f"{preset}_minutes") for name in left)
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
