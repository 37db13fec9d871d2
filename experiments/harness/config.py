"""The experiment config, as TOML."""

from __future__ import annotations

import itertools
import json
import re
import tomllib
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from cparena.backends import OptionError, unknown_name
from cparena.experiments.harness.entrants.command import Parser
from cparena.experiments.harness.presets import DEFAULT, Table, has_presets, resolve
from cparena.experiments.storage.origins import Invocation
from cparena.models import HEURISTIC, Source


def _as_entry(value: Any) -> Any:
    entry = {"name": value} if isinstance(value, str) else _lower_keys(value)
    if isinstance(entry, dict) and isinstance(entry.get("mzn"), str):
        return {"name": Path(entry["mzn"]).stem} | entry
    return entry


def _as_list(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


def _lower_keys(table: Any) -> Any:
    if not isinstance(table, dict):
        return table
    lowered = {key.lower(): value for key, value in table.items()}
    if len(lowered) < len(table):
        raise ValueError("two keys differ only in letter case")
    return lowered


class Entry(BaseModel):
    """A model or a backend. Its other keys are its options."""

    model_config = ConfigDict(extra="allow", strict=True)

    name: str
    label: Annotated[str, Field(min_length=1)] | None = None
    optional: bool = False  # skip a backend that is not installed
    backends: list[str] | None = None  # of a model: only these, by label or name

    def settings(self) -> Iterator[tuple[str, dict[str, Any]]]:
        """The label and the options of each setting. A table `sweep` crosses its lists."""
        label, options = self.label or self.name, dict(self.model_extra or {})
        # Any other `sweep` is an option, which a plugin may have.
        sweep = options.pop("sweep") if isinstance(options.get("sweep"), dict) else {}
        for key, values in sweep.items():
            if not isinstance(values, list) or not values:
                raise OptionError(f"the sweep of {key} needs a list of values, not {values!r}")
            if key in options:
                raise OptionError(f"{key} is both set and swept")
        for values in itertools.product(*sweep.values()):
            setting = dict(zip(sweep, values, strict=True))
            yield setting_label(label, setting), options | setting


def setting_label(label: str, setting: dict[str, Any]) -> str:
    return " ".join([label, *(f"{key}={_as_word(value)}" for key, value in setting.items())])


def _as_word(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value, separators=(",", ":"))


Entries = Annotated[
    list[Annotated[Entry, BeforeValidator(_as_entry)]],
    BeforeValidator(_as_list),
    Field(min_length=1),
]
Names = Annotated[list[str], BeforeValidator(_as_list)]
Options = Annotated[dict[str, Any], BeforeValidator(_lower_keys)]


class Tuning(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True)

    space: Annotated[dict[str, Any], Field(min_length=1)]
    trials: Annotated[int, Field(ge=1)] = 30
    measure: str | None = None
    held_out: Annotated[float, Field(gt=0, lt=1)] = 0.5
    seed: Annotated[int, Field(ge=0, lt=2**30)] = 0


class Config(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True)

    problem: str | None = None  # not needed if all models are files
    instances: Names = []
    generate: Annotated[list[Options], BeforeValidator(_as_list)] = []
    read: Options = {}
    models: Entries
    backends: Entries = []  # not needed if all models are programs
    seeds: Annotated[list[int], BeforeValidator(_as_list), Field(min_length=1)] = [0]
    time_limit: Annotated[float, Field(gt=0, le=1e8)]
    memory_limit_mb: Annotated[int, Field(gt=0)] = 8192
    plugins: Names = []
    verify: str | None = None
    certify: bool = False
    certificate_limit_mb: Annotated[float, Field(gt=0, le=1e9)] | None = None
    best_known: Any = None  # values by instance, or the name of a CSV file
    tune: Annotated[Tuning | None, BeforeValidator(_lower_keys)] = None


class ConfigFile:
    """A config and the file that it came from, which its errors and relative paths refer to."""

    def __init__(self, path: str | Path, preset: str = DEFAULT, part: str = "") -> None:
        self.source = Source.open(path)
        self.folder = Path(path).parent
        self.parsers: dict[str, Parser] = {}  # by the name of the model
        sized = ("--preset", preset) * (preset != DEFAULT)
        self.invocation: Invocation | None = Invocation(
            kind="cparena", target="run", arguments=(str(path), *sized)
        )
        parts = _parts(self.source, preset)
        if part not in parts:
            raise self.source.error(1, f"it has the parts {', '.join(parts)}, not one grid")
        try:
            self.config = Config.model_validate(parts[part])
        except ValidationError as error:
            raise self._explain(error) from None

    @classmethod
    def parts(
        cls, path: str | Path, preset: str = DEFAULT, or_default: bool = False
    ) -> dict[str, ConfigFile]:
        """Each grid of the file, by the subfolder that its runs go to."""
        source = Source.open(path)
        if or_default and not has_presets(_document(source)):
            preset = DEFAULT
        return {part: cls(path, preset, part) for part in _parts(source, preset)}

    def add_flags(self, certify: bool, keep_stored: bool) -> None:
        """Those of `cparena run` that decide which rows are the config's."""
        self.config.certify |= certify
        if (own := self.invocation) is not None:
            flags = ("--certify",) * certify + ("--keep-stored",) * keep_stored
            self.invocation = own.model_copy(update={"arguments": own.arguments + flags})

    def use_backends(self, names: Sequence[str]) -> None:
        """Replace the backends. One that the config has, by label or name, keeps its options."""
        listed = self.config.backends
        if "native" in names and any(entry.name == HEURISTIC for entry in listed):
            names = [*names, HEURISTIC]  # it once stood for both
        known = {entry.name: entry for entry in reversed(listed)}
        known |= {entry.label or entry.name: entry for entry in listed}
        chosen = [known.get(name, Entry(name=name)) for name in dict.fromkeys(names)]
        self.config.backends = [entry.model_copy(update={"optional": False}) for entry in chosen]

    def error(self, key: str, cause: str) -> ValueError:
        name = re.split(r"[.\[]", key)[0]
        pattern = rf"^\s*\[*\s*{re.escape(name)}\b"
        found = re.search(
            pattern.replace(r"\s*", r"[ \t]*"), self.source.text, re.MULTILINE | re.IGNORECASE
        )
        line = self.source.text.count("\n", 0, found.start()) + 1 if found else 1
        return self.source.error(line, f"{key}: {cause}")

    def _explain(self, error: ValidationError) -> ValueError:
        # A misspelt key also makes the right one missing, and is the better thing to report.
        first = min(error.errors(), key=lambda found: found["type"] != "extra_forbidden")
        key = "".join(f"[{p}]" if isinstance(p, int) else f".{p}" for p in first["loc"])[1:]
        if first["type"] == "extra_forbidden":
            known = (Tuning if key.startswith("tune.") else Config).model_fields
            return self.error(key, unknown_name("key", key.removeprefix("tune."), known))
        if first["type"] == "missing":
            return self.error(key, "this key is missing")
        if first["type"] == "model_type":
            return self.error(key, "it must be a name, or a table with a name")
        return self.error(
            key, f"{first['msg'][0].lower()}{first['msg'][1:]}, not {first['input']!r}"
        )


class ConfigArguments(ConfigFile):
    """A config that was given as the arguments of a function."""

    def __init__(self, **keys: Any) -> None:
        self.folder, self.parsers, self.invocation = Path(), {}, None
        try:
            self.config = Config.model_validate(keys)
        except ValidationError as error:
            raise self._explain(error) from None

    def error(self, key: str, cause: str) -> ValueError:
        return OptionError(f"{key}: {cause}")


def default_folder(config: Path, preset: str) -> Path:
    return Path("results") / (config.stem + ("" if preset == DEFAULT else f"-{preset}"))


def _parts(source: Source, preset: str) -> dict[str, Table]:
    document = _document(source)
    try:
        return resolve(document, preset)
    except LookupError as error:
        raise source.error(1, str(error)) from None


def _document(source: Source) -> Table:
    try:
        return dict(_lower_keys(tomllib.loads(source.text)))
    except (ValueError, RecursionError) as error:
        line = re.search(r"at line (\d+)", str(error))
        cause = re.sub(r" \(at .*\)$", "", str(error))
        raise source.error(
            int(line[1]) if line else source.last_line, f"not valid TOML: {cause}"
        ) from None
