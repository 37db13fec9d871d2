"""Compiling MiniZinc for our solver library."""

from __future__ import annotations

import json
import re
import signal
import sys
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from cparena.backends.formats.flatzinc.document import Document, FormatError
from cparena.backends.formats.flatzinc.parser import parse_flatzinc
from cparena.backends.formats.minizinc.declarations import (
    Kind,
    is_supported,
    quoted,
    read_declared,
    statement,
    without_tuples,
)
from cparena.backends.formats.minizinc.marks import with_marks
from cparena.backends.formats.minizinc.negations import may_be_flipped, shielded
from cparena.backends.formats.minizinc.scanning import declared_variables
from cparena.backends.formats.minizinc.sources import Sources
from cparena.backends.modelling.marks import REDUNDANT, SYMMETRY_BREAKING
from cparena.backends.solving.minizinc_program import (
    announce,
    read_flattened,
    run_minizinc,
    safe_flags,
)
from cparena.backends.solving.registry import known_backends

LIBRARY = Path(__file__).parent.parent / "library"  # the constraints that we take whole
FLAGGED_LIBRARY = LIBRARY.with_name("flagged_library")  # goes first where we pass the flags
_WITH_PATHS = ("--keep-paths", "-O0")
_MARKS = {
    SYMMETRY_BREAKING: "symmetry_breaking_constraint",
    REDUNDANT: "(redundant|implied)_constraint",
}


class Compiler:
    """MiniZinc, in a folder that holds the sources."""

    def __init__(self, sources: Sources, folder: Path) -> None:
        self.folder = folder
        self.warnings = ""  # of the last call
        self.use(sources)

    def use(self, sources: Sources) -> None:
        self.sources = sources
        sources.write(self.folder)

    @classmethod
    @contextmanager
    def of(cls, sources: Sources) -> Iterator[Compiler]:
        announce("solver", LIBRARY, FLAGGED_LIBRARY)
        with tempfile.TemporaryDirectory(prefix="cparena-minizinc-") as name:
            folder = Path(name)
            description = solver_description(sys.executable, FLAGGED_LIBRARY)
            (folder / "cparena.msc").write_text(description, encoding="utf-8")
            yield cls(sources, folder)

    def call(self, *words: str) -> str:
        general = ["--solver", str(self.folder / "cparena.msc"), "-I", str(LIBRARY)]
        done = run_minizinc([*general, *self.sources.given, *words], self.folder)
        if done.returncode == -signal.SIGABRT and "optimize.cpp" in done.stderr:  # as in 2.6.4
            done = run_minizinc([*general, *self.sources.given, *words, "-O0"], self.folder)
        self.warnings = self.sources.in_users_terms(done.stderr, self.folder)
        if done.returncode:
            cause = self.warnings or f"it ended with the status {done.returncode}"
            raise FormatError(f"{self.sources.name}: MiniZinc cannot compile it: {cause}")
        return done.stdout

    def flatten(self, more: str, without: Iterable[str] = (), flags: Sequence[str] = ()) -> str:
        """With more items, and without the constraints of these marks."""
        switches = "".join(f"mzn_ignore_{mark}_constraints = true;\n" for mark in without)
        (self.folder / "cparena_more.mzn").write_text(switches + more, encoding="utf-8")
        output = ["--no-output-ozn", "--output-mode", "json", "--fzn", "model.fzn"]
        self.call("cparena_more.mzn", "--compile", *output, *safe_flags(), *flags)
        return read_flattened(self.folder / "model.fzn")

    def variables(self, names: Iterable[str]) -> dict[str, Kind]:
        printed = self.call("--model-types-only")
        kinds = json.loads(printed[printed.index('{"var_types"') :])["var_types"]["vars"]
        if not any(re.search(r"\btuple\b", text) for text in self.sources.model_texts):
            kinds = {name: without_tuples(kind) for name, kind in kinds.items()}
        return {name: kinds[name] for name in names if name in kinds and is_supported(kinds[name])}


@dataclass(frozen=True)
class Compiled:
    """FlatZinc, with the model that it came from and the types of that model's variables."""

    text: str
    sources: Sources
    kinds: dict[str, Kind]

    @classmethod
    def of(cls, sources: Sources, outputs_only: bool = False) -> Compiled:
        names = {} if outputs_only else declared_variables(sources.model_texts)
        with Compiler.of(sources) as compiler:
            kinds = compiler.variables(names)
            if may_be_flipped(sources):
                compiler.use(sources := shielded(sources, compiler.flatten("", (), _WITH_PATHS)))
            more, text = _with_declarations(compiler, kinds, names)
            if marks := _marks_in("".join(sources.model_texts)):
                text = with_marks(text, marks, partial(compiler.flatten, more))
        return cls(text, sources, kinds)

    def parse(self) -> Document:
        document = parse_flatzinc(self.text, f"{self.sources.name} as FlatZinc")
        if document.declined is None:
            document.sources = self.sources
            document.declared = read_declared(self.kinds, document.declarations)
        return document


def _with_declarations(
    compiler: Compiler, kinds: dict[str, Kind], is_variable: Mapping[str, bool]
) -> tuple[str, str]:
    """Our items, and the FlatZinc. A variable of a type that we cannot pass on leaves `kinds`."""
    while True:
        more = ""
        for place, (name, kind) in enumerate(kinds.items()):
            is_parameter = "false" if is_variable[name] else f"is_fixed({quoted(name)})"
            passing = statement(quoted(name), kind, str(place))
            more += f"constraint if {is_parameter} then true else {passing} endif;\n"
        more += 'include "cparena_declared.mzn";\n'
        try:
            return more, compiler.flatten(more)
        except FormatError as error:
            is_ours = re.search("(type|syntax) error", str(error))
            line = re.search(r"cparena_more\.mzn:(\d+)", str(error)) if is_ours else None
            if line is None or int(line[1]) > len(kinds):
                raise
            del kinds[list(kinds)[int(line[1]) - 1]]


def compile_minizinc(model: str | Path, data: Iterable[str | Path] = ()) -> str:
    """FlatZinc for our library, in which each of the model's own variables is an output."""
    return Compiled.of(Sources.open(model, data)).text


def check_sources(sources: Sources) -> None:
    """Raise `FormatError` for a fault of syntax or type, which shows without compiling."""
    with Compiler.of(sources) as compiler:
        compiler.call("--instance-check-only")


def _marks_in(text: str) -> list[str]:
    """Unless the model has set MiniZinc's switch."""
    return [
        mark
        for mark, spelling in _MARKS.items()
        if re.search(spelling, text) and f"mzn_ignore_{mark}" not in text
    ]


def solver_description(executable: str, library: Path = LIBRARY) -> str:
    """The content of a `.msc` file."""
    from importlib import metadata  # slow to import

    backends = ":".join(name for name in known_backends() if name != "minizinc")
    return json.dumps(
        {
            "id": "org.cparena.cparena",
            "name": "cparena",
            "description": "Each backend of cparena, with every solution checked",
            "version": metadata.version("cparena"),
            "mznlib": str(library),
            "executable": executable,
            "tags": ["cp", "lcg", "int"],
            "stdFlags": ["-a", "-f", "-i", "-n", "-p", "-r", "-s", "-t", "-v"],
            "extraFlags": [["--backend", "The solver behind it", f"opt:{backends}", "native"]],
            "supportsMzn": False,
            "supportsFzn": True,
            "needsSolns2Out": True,
        },
        indent=1,
    )
