"""The command line that every experiment script shares."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypeVar

import typer

from cparena.backends import OptionError, SolverError, installed_backends, unknown_name
from cparena.experiments.commands.flags import Certify, KeepStored, Retry, RetryStarved
from cparena.experiments.console import FAILED, guarded

if TYPE_CHECKING:
    import pandas as pd

    from cparena.experiments.harness.config import ConfigFile
    from cparena.experiments.storage.origins import Invocation
    from cparena.models import Source

CONFIGS = Path(__file__).parent.parent / "configs"
Size = TypeVar("Size")


class Preset(StrEnum):
    SMOKE = "smoke"
    DEFAULT = "default"
    REFERENCE = "reference"
    PAPER = "paper"

    def pick(self, *, smoke: Size, default: Size, paper: Size) -> Size:
        """For a benchmark whose default is large enough to be its reference too."""
        return {Preset.SMOKE: smoke, Preset.PAPER: paper}.get(self, default)


@dataclass(frozen=True)
class Settings:
    preset: Preset
    config: Path | None
    backends: list[str]
    out: Path
    jobs: int
    scheduler: str | None
    redraw: bool
    part: str = ""
    retry: bool = False
    keep_stored: bool = False
    retry_starved: bool = False
    chosen_parts: Sequence[str] = ()
    certify: bool = False
    invocation: "Invocation | None" = None

    @property
    def chosen_backends(self) -> list[str]:
        """By default all that are installed. `minizinc` would only repeat `gecode`."""
        return self.backends or [name for name in installed_backends() if name != "minizinc"]

    def runs(
        self, config_name: str, problem: str, instances: "Mapping[str, Source] | None" = None
    ) -> "pd.DataFrame":
        """The rows of the preset's config, or the user's, after running those that are missing."""
        from cparena.experiments.harness.config import ConfigFile
        from cparena.experiments.storage.loading import load_runs, without_copies
        from cparena.models import HEURISTIC

        if self.redraw:
            runs = load_runs(self.out)
            shown = [*self.backends, *([HEURISTIC] if "native" in self.backends else [])]
            runs = runs[runs["backend"].isin(shown or runs["backend"])]
            runs = runs[runs["problem"] == problem]
            if runs.empty:
                raise OptionError(f"{self.out} holds no such runs of the problem {problem}")
            return without_copies(runs)
        if self.config is None:
            file = ConfigFile(CONFIGS / f"{config_name}.toml", self.preset, self.part)
        else:
            file = self._users_grid(problem)
        if file.config.problem != problem:
            raise file.error("problem", f"this experiment needs {problem!r}")
        if self.backends:
            file.use_backends(self.backends)
        return self.run_grid(file, instances)

    def run_grid(
        self, file: "ConfigFile", instances: "Mapping[str, Source] | None"
    ) -> "pd.DataFrame":
        from cparena.experiments.harness.grid import run_grid
        from cparena.experiments.harness.plan import make_plan
        from cparena.experiments.harness.resuming import Policy
        from cparena.experiments.storage.loading import without_copies

        file.config.certify |= self.certify
        file.invocation = self.invocation
        plan = make_plan(file, (), instances, self.keep_stored)
        policy = Policy(self.retry, self.keep_stored, self.retry_starved)
        return without_copies(run_grid(plan, self.out, self.jobs, self.scheduler, policy))

    def _users_grid(self, problem: str) -> "ConfigFile":
        """Its preset of the same name, if it has presets, as a copy of one of ours does."""
        from cparena.experiments.harness.config import ConfigFile

        assert self.config is not None
        files = ConfigFile.parts(self.config, self.preset, or_default=True)
        fitting = (file for file in files.values() if file.config.problem == problem)
        return files.get(self.part) or next(fitting, next(iter(files.values())))

    def parts(self, config_name: str) -> "dict[str, tuple[Settings, str]]":
        """For a script with several grids, each in a subfolder: its settings and its problem."""
        from cparena.experiments.harness.config import ConfigFile

        ours = ConfigFile.parts(CONFIGS / f"{config_name}.toml", self.preset)
        problems = {name: str(file.config.problem) for name, file in ours.items()}
        names = list(problems)
        if self.config is not None:
            files = ConfigFile.parts(self.config, self.preset, or_default=True)
            names = [name for name in names if name in files]
            if not names:  # one grid stands for the first part of its problem
                file = next(iter(files.values()))
                names = [name for name in problems if problems[name] == file.config.problem][:1]
                if not names:
                    needed = " or ".join(dict.fromkeys(problems.values()))
                    raise file.error("problem", f"this experiment needs {needed}")
        elif self.redraw:
            names = [name for name in names if (self.out / name).exists()] or names
        return {
            name: (replace(self, out=self.out / name, part=name), problems[name]) for name in names
        }

    def refuse_grid_options(self, backends_too: bool = False) -> None:
        """For a script that measures by itself, and so has no grid."""
        if (
            self.config
            or self.scheduler
            or self.jobs > 1
            or self.redraw
            or self.certify
            or (backends_too and self.backends)
        ):
            taken = "--preset and --out" if backends_too else "--preset, --backend and --out"
            raise OptionError(f"this experiment takes only {taken}")


def _invocation(experiment: Callable[..., object], settings: Settings) -> "Invocation | None":
    """Of what decides the runs. Where and how many at a time is for the next user to choose."""
    from cparena.experiments.storage.origins import Invocation

    file = Path(inspect.getfile(experiment)).resolve()
    if not file.is_relative_to(CONFIGS.parent.resolve()):
        return None
    words = [f"--preset={settings.preset}", *(f"--backend={own}" for own in settings.backends)]
    words += [f"--part={own}" for own in settings.chosen_parts]
    words += ["--config", str(settings.config)] * bool(settings.config)
    words += ["--certify"] * settings.certify + ["--keep-stored"] * settings.keep_stored
    return Invocation(kind="experiment", target=file.stem, arguments=tuple(words))


def _record_environment(settings: Settings) -> None:
    """A grid has written its own, and each of its rows has the solver's version."""
    from cparena.experiments.harness.environment import describe_environment
    from cparena.experiments.storage.manifest import write_manifest
    from cparena.experiments.storage.origins import record_origin

    out = settings.out
    if out.is_dir() and not any([*out.glob("runs.csv"), *out.glob("*/runs.csv")]):
        write_manifest(out, [describe_environment(with_programs=True)])
        record_origin(out, settings.invocation)


def main(
    experiment: Callable[[Settings], "pd.DataFrame | None"],
    folder: str,
    summary: str | None,
    quick_jobs: int = 1,
    parts: Sequence[str] = (),
) -> None:
    """Scripts with the same `folder` share their runs. A wrong answer among them exits with 1.

    The default preset has `quick_jobs` runs at a time, as far as there are cores. The user may
    choose among the `parts`.
    """
    usual = "1" if quick_jobs == 1 else f"1, but up to {quick_jobs} for the default preset"

    @guarded
    def command(
        preset: Annotated[
            Preset, typer.Option(help="The size of the experiment.")
        ] = Preset.DEFAULT,
        config: Annotated[
            Path | None, typer.Option(help="A config to use in place of the preset.")
        ] = None,
        backend: Annotated[
            list[str] | None, typer.Option(help="Use this backend; may be repeated.")
        ] = None,
        out: Annotated[
            Path | None, typer.Option(help=f"By default results/{folder}-PRESET.")
        ] = None,
        jobs: Annotated[
            int | None, typer.Option(min=1, help=f"Runs at a time: by default {usual}.")
        ] = None,
        scheduler: Annotated[
            str | None, typer.Option(help="The address of a Dask scheduler.")
        ] = None,
        redraw: Annotated[
            bool, typer.Option("--redraw", help="Run nothing: draw what --out holds.")
        ] = False,
        part: Annotated[
            list[str] | None,
            typer.Option(help=f"Only this; may be repeated: {', '.join(parts)}.", hidden=not parts),
        ] = None,
        retry: Retry = False,
        keep_stored: KeepStored = False,
        retry_starved: RetryStarved = False,
        certify: Certify = False,
    ) -> None:
        for name in set(part or ()) - set(parts):
            raise OptionError(unknown_name("part", name, parts) if parts else "it has no parts")
        out = out or Path("results") / f"{folder}-{config.stem if config else preset}"
        from cparena.experiments.harness.environment import core_count

        is_quick = preset == Preset.DEFAULT and not (config or scheduler or redraw)
        jobs = jobs or (min(quick_jobs, core_count()) if is_quick else 1)
        settings = Settings(
            preset, config, backend or [], out, jobs, scheduler, redraw, retry=retry,
            keep_stored=keep_stored, retry_starved=retry_starved, chosen_parts=part or (),
            certify=certify,
        )  # fmt: skip
        settings = replace(settings, invocation=_invocation(experiment, settings))
        try:
            runs = experiment(settings)
        except SolverError:  # its table is written, and shows the fault
            _record_environment(settings)
            raise
        if not redraw:
            _record_environment(settings)
        if runs is not None and (runs["status"] == "wrong").any():
            raise typer.Exit(FAILED)

    app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
    app.command(help=summary)(command)
    app()
