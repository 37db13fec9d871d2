"""A `.fzn` file as it is, and a `.mzn` model or its data through the MiniZinc compiler."""

from collections.abc import Sequence
from pathlib import Path

from backends.formats import Document, FormatError, compile_minizinc, parse_flatzinc
from models.files import InputError, Source


def read(source: Source, *, data: Sequence[str] = (), mzn: str | None = None) -> Document:
    """The file may also be the data. Its model is then `mzn`, or the only one in its folder."""
    source = prepare(source, Path(), data=data, mzn=mzn)
    try:
        return parse_flatzinc(source.text, source.name)
    except FormatError as error:
        raise InputError(str(error)) from None


def prepare(
    source: Source, folder: Path, *, data: Sequence[str] = (), mzn: str | None = None
) -> Source:
    """The FlatZinc. The options' paths start from `folder`."""
    path, listed = Path(source.name), [data] if isinstance(data, str) else data
    files = [folder / Path(str(name)).expanduser() for name in listed]
    if (suffix := path.suffix.lower()) in (".dzn", ".json"):
        files = [_model_beside(path) if mzn is None else folder / mzn, path, *files]
    elif suffix == ".mzn" and mzn is None:
        files = [path, *files]
    elif files or mzn is not None:
        raise InputError(
            f"{path}: only a .mzn model takes `data`, and only a data file takes `mzn`"
        )
    else:
        return source
    try:
        return Source(f"{path} as FlatZinc", compile_minizinc(files[0], files[1:]))
    except FormatError as error:
        raise InputError(str(error)) from None


def _model_beside(data: Path) -> Path:
    models = sorted(data.parent.glob("*.mzn")) or sorted(
        data.absolute().parent.parent.glob("*.mzn")
    )
    if len(models) != 1:
        raise InputError(f"{data}: {len(models)} models lie beside it, so name one with `mzn`")
    return models[0]
