"""`cparena pack`."""

from __future__ import annotations

import os
import time
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path, PurePosixPath

import pandas as pd

from cparena.backends.files import draft_of
from cparena.experiments.artifacts.inputs import files_below
from cparena.experiments.artifacts.instructions import AGAIN, Step, readme, rerun_script
from cparena.experiments.artifacts.layout import DATA, RESULTS, Layout, result_files
from cparena.experiments.artifacts.pins import pinned
from cparena.experiments.artifacts.replaying import Answer, Command, Request, commands_of, replay
from cparena.experiments.artifacts.stored import StoredRow, has_runs, result_folders, stored_rows
from cparena.experiments.console import note, warn
from cparena.experiments.harness.folder import PENDING, locked
from cparena.experiments.report.tables import listed
from cparena.experiments.storage import origins
from cparena.experiments.storage.loading import load_runs
from cparena.experiments.storage.manifest import read_manifest
from cparena.experiments.storage.run_files import checksum, checksum_of
from cparena.models import InputError

Contents = dict[PurePosixPath, Path | bytes]

_MOST_SHOWN = 40


def pack_results(
    top: Path, out: Path, include: list[Path], script: Path | None, force: bool
) -> None:
    folders = [folder.resolve() for folder in result_folders(top)]
    if out.suffix.lower() != ".zip" or (out.exists() and not out.is_file()):
        raise InputError(f"{out}: the archive must be a file whose name ends in .zip")
    for path in (path for path in include if not path.exists()):
        raise InputError(f"{path}: there is no such file or folder to include")
    commands = commands_of(folders, script)
    with ExitStack() as locks:
        for folder in (own for own in folders if has_runs(own) and os.access(own, os.W_OK)):
            locks.enter_context(locked(folder))
        archive = _Archive(top.resolve(), folders, out.resolve())
        archive.find_commands(commands, force)
        contents = archive.contents(include)
        _write(out, contents, archive.empty_folders)
    for text in archive.caveats:
        warn(text)
    names = [str(name) for name in contents if name.parts[0] != RESULTS and name.parts[1:]]
    more = [f"... and {len(names) - _MOST_SHOWN} more"] * (len(names) > _MOST_SHOWN)
    note(
        "\n  ".join([f"It holds the results, and {len(names)} files:", *names[:_MOST_SHOWN], *more])
    )


class _Archive:
    def __init__(self, top: Path, folders: list[Path], out: Path) -> None:
        self._top, self._folders, self._out = top, folders, out
        self._rows = [row for own in folders if has_runs(own) for row in stored_rows(own)]
        tables = sorted({row.folder for row in self._rows})
        self._runs: pd.DataFrame | None = load_runs(*tables) if tables else None
        self._replays: dict[Command, Answer] = {}  # the earliest first
        self.caveats: list[str] = []
        self.empty_folders: list[PurePosixPath] = []

    def find_commands(self, commands: list[Command], force: bool) -> None:
        """The latest ones that, between them, plan every row."""
        left, failures, answers = {row.id for row in self._rows}, list[str](), list[Answer]()
        gridless = [own for own in self._folders if not has_runs(own)]
        measuring = [commands_of([own], None)[0] for own in gridless]
        for command in (own for own in commands if left and own not in measuring):
            answers.append(answer := replay(command, Request(self._folders)))
            failures += filter(None, [answer.failure])
            if left & (own := answer.planned | answer.stale):
                self._replays = {command: answer} | self._replays
                left -= own
        self._replays |= {command: Answer() for command in measuring}
        if not self._replays:
            cause = failures[0] if failures else "none of its commands plans any of its rows now"
            raise InputError(f"{self._top}: it cannot be packed: {cause}")
        stale = set().union(*(x.stale for x in answers)) - set().union(
            *(x.planned for x in answers)
        )
        if stale:
            changed = listed(sorted({name for own in answers for name in own.changed}))
            words = f"{len(stale)} rows are stale, since {changed} changed after they were run"
            if not force:
                raise InputError(f"{self._top}: {words}. Run the study again, or give --force")
            self.caveats.append(f"{words}.")
        self.caveats += [own.failure for own in self._replays.values() if own.failure]
        self.caveats += self._doubts([row for row in self._rows if row.id in left])

    def _doubts(self, unplanned: list[StoredRow]) -> Iterator[str]:
        if unplanned:
            yield (
                f"The study's commands no longer plan {len(unplanned)} of the rows, which will not "
                f"be run again. One is {unplanned[0].title}."
            )
        if any(own.has_other_versions for own in self._replays.values()):
            yield "Some rows come from other versions of cparena or a solver than the pinned ones."
        if pending := sum(
            row["certificate_note"] == PENDING and row["status"] != "wrong" for row in self._rows
        ):
            yield f"{pending} rows were still to be certified."
        if self._runs is not None and (edited := (self._runs["edited"] != "").sum()):
            yield f"{edited} rows were edited after they were stored, so the audit will fail."

    def contents(self, include: list[Path]) -> Contents:
        places = [command.place for command in self._replays]
        results = [x for x in result_files(self._top, self._folders, places) if x != self._out]
        included = [Path(os.path.abspath(x)) for own in include for x in files_below(own)]  # noqa: PTH100
        included += [file for command in self._replays for file in _named_by(command)]
        included = [own for own in included if own.resolve() != self._out]
        layout = Layout(self._replays, included, {*results, self._out})
        study: Contents = {layout.name(file): self._content(file, layout) for file in layout.files}
        self.caveats += [
            f"{layout.name(own)} is hidden, and was left out. --include adds it."
            for own in sorted(layout.hidden)
        ]
        self.empty_folders = [*map(layout.name, layout.folders)]
        steps = {command: self._step(command, layout) for command in self._replays}
        contents: Contents = {self._name(file): file for file in results}
        checksums = {
            name: checksum(own) if isinstance(own, Path) else checksum_of(own)
            for name, own in study.items()
        }
        for folder in self._folders:
            text = self._origins(folder, steps, checksums, bool(layout.sets)).text
            contents[self._name(folder / origins.FILE)] = text.encode()
        texts = self._texts([*steps.values()], layout)
        return (
            {PurePosixPath(name): text.encode() for name, text in texts.items()} | study | contents
        )

    def _name(self, path: Path) -> PurePosixPath:
        return PurePosixPath(RESULTS, *path.relative_to(self._top).parts)

    def _content(self, file: Path, layout: Layout) -> Path | bytes:
        if not (fixed := layout.fixed_paths(file)):
            return file
        if any(own.invocation.is_ours and file in _named_by(own) for own in self._replays):
            return layout.portable_config(file)
        self.caveats.append(
            f"{layout.name(file)} names {listed(fixed)}, which other machines lack. With a "
            "relative path it would find the packed files."
        )
        return file

    def _step(self, command: Command, layout: Layout) -> Step:
        own, place, answer = command.invocation, command.place, self._replays[command]
        target, *arguments = (layout.portable(x, place) for x in (own.target, *own.arguments))
        invocation = own.model_copy(update={"target": target, "arguments": tuple(arguments)})
        known = {"script": (place / own.target).parent, "module": place, "notebook": place}
        first = Path(os.path.normpath(known.get(own.kind, os.devnull)))  # Python adds that itself
        paths = [layout.name(x) for x in layout.module_roots if x in answer.module_roots - {first}]
        ids = answer.planned | answer.stale
        filled = [row.folder for row in self._rows if row.id in ids]
        part = Path(os.path.commonpath(filled or [self._top])).relative_to(self._top)
        return Step(invocation, layout.name(place), paths, PurePosixPath(AGAIN, *part.parts))

    def _origins(
        self,
        folder: Path,
        steps: dict[Command, Step],
        checksums: dict[PurePosixPath, str],
        has_sets: bool,
    ) -> origins.Origins:
        def relative(name: PurePosixPath | str) -> str:
            return os.path.relpath(name, self._name(folder))

        # The author's folder may tell their name, so it goes along only where a row has it too.
        is_named = any(Path(row["instance"]).is_absolute() for row in self._rows)
        commands = [
            origins.Origin(
                invocation=step.invocation, place=relative(step.place), is_packed=True,
                home=str(command.home) * is_named, data=relative(DATA) if has_sets else None,
                search_path=tuple(map(relative, step.search_path)),
            )
            for command, step in steps.items()
        ]  # fmt: skip
        packed = {relative(name): own for name, own in checksums.items()}
        return origins.Origins(commands=commands, packed=packed)

    def _texts(self, steps: list[Step], layout: Layout) -> dict[str, str]:
        answers, has_sets = self._replays.values(), bool(layout.sets)
        libraries = {name for own in answers for name in own.libraries}
        versions = pinned(libraries, {row["backend_name"] for row in self._rows})
        needs = {f"the program {name}" for own in answers for name in own.programs}
        needs |= {f"the environment variable {x}" for own in answers for x in own.variables}
        programs = [layout.name(own) for own in layout.files if os.access(own, os.X_OK)]
        made_with = dict.fromkeys(line for own in self._folders for line in _environments(own))
        return {
            "README.md": readme(
                self._runs, steps, [*made_with], sorted(needs), self.caveats, has_sets
            ),
            "rerun.sh": rerun_script(steps, programs, has_sets),
            "requirements.txt": "".join(f"{name}=={own}\n" for name, own in versions.items()),
        }


def _named_by(command: Command) -> list[Path]:
    """Its script or its config."""
    own = command.invocation
    words = own.arguments if own.is_ours else [own.target]
    paths = (Path(os.path.normpath(command.place / word)) for word in words)
    return [path for path in paths if os.path.isfile(path)]  # noqa: PTH113 (any word)


def _environments(folder: Path) -> Iterator[str]:
    for own in read_manifest(folder).get("environments", []):
        versions, commit = own.get("versions", {}), own.get("commit")
        ours = f"cparena {versions.get('cparena')}" + f" at commit {commit}" * bool(commit)
        yield f"{ours}, Python {versions.get('python')}, on {own.get('machine')}"


def _write(out: Path, contents: Contents, folders: list[PurePosixPath]) -> None:
    """An earlier archive stays until the new one is whole."""
    out.parent.mkdir(parents=True, exist_ok=True)
    draft = draft_of(out)
    try:
        with zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
            for folder in folders:
                archive.mkdir(str(folder), 0o755)
            for name, content in contents.items():
                if isinstance(content, Path):
                    archive.write(content, name)
                else:
                    entry = zipfile.ZipInfo(str(name), time.localtime()[:6])
                    entry.external_attr = 0o100644 << 16
                    archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
        draft.replace(out)
    finally:
        draft.unlink(missing_ok=True)
