"""A `.fzn` file as it is, and a `.mzn` model or its data through the MiniZinc compiler."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from cparena.backends.formats import (
    Compiled,
    Document,
    FormatError,
    Sources,
    check_sources,
    file_kind,
    parse_flatzinc,
    refuse_json,
)
from cparena.models.files import InputError, Source
from cparena.models.problem import Uncompiled


@contextmanager
def _as_input() -> Iterator[None]:
    try:
        yield
    except FormatError as error:
        raise InputError(str(error)) from None


@dataclass(frozen=True)
class _FlatZinc(Source):
    compiled: Compiled


@dataclass(frozen=True)
class MiniZincSource(Uncompiled):
    sources: Sources

    @classmethod
    def of(cls, name: str, sources: Sources) -> "MiniZincSource":
        return cls(name, sources.essence(), sources)

    def check(self) -> None:
        with _as_input():
            check_sources(self.sources)

    def compile(self) -> Source:
        with _as_input():
            compiled = Compiled.of(self.sources)
        return _FlatZinc(f"{self.name} as FlatZinc", compiled.text, compiled)


def read(source: Source, *, data: Sequence[str] = (), mzn: str | None = None) -> Document:
    """The file may also be the data. Its model is then `mzn`, or the only one in its folder."""
    source = prepare(source, Path(), data=data, mzn=mzn)
    with _as_input():
        if isinstance(source, _FlatZinc):
            return source.compiled.parse()
        return parse_flatzinc(source.text, source.name)


def prepare(
    source: Source, folder: Path, *, data: Sequence[str] = (), mzn: str | None = None
) -> Source:
    """The FlatZinc. The options' paths start from `folder`."""
    source = gather(source, folder, data=data, mzn=mzn)
    return source.compile() if isinstance(source, Uncompiled) else source


def gather(
    source: Source, folder: Path, *, data: Sequence[str] = (), mzn: str | None = None
) -> Source:
    """A model with all its files. FlatZinc stays as it is."""
    if isinstance(source, MiniZincSource | _FlatZinc):
        return source
    path, listed = Path(source.name), [data] if isinstance(data, str) else data
    files = [folder / Path(str(name)).expanduser() for name in listed]
    with _as_input():
        if (kind := file_kind(path)) in (".dzn", ".json"):
            refuse_json(source.text, source.name)
            files = [_model_beside(path) if mzn is None else folder / mzn, path, *files]
        elif kind == ".mzn" and mzn is None:
            files = [path, *files]
        elif files or mzn is not None:
            raise InputError(
                f"{path}: only a .mzn model takes `data`, and only a data file takes `mzn`"
            )
        else:
            return source
        sources = Sources.open(files[0], files[1:])
    return MiniZincSource.of(source.name, sources)


def _model_beside(data: Path) -> Path:
    def models_in(folder: Path) -> list[Path]:
        return [path for path in folder.iterdir() if file_kind(path) == ".mzn"]

    models = models_in(data.parent) or models_in(data.absolute().parent.parent)
    if len(models) != 1:
        raise InputError(f"{data}: {len(models)} models lie beside it, so name one with `mzn`")
    return models[0]
