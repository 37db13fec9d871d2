"""A MiniZinc file as one model among others, which all get the same data."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

from cparena.backends import Model, OptionError, unknown_name
from cparena.backends.formats import FormatError, Sources, file_kind
from cparena.experiments.harness.entrants.open_problem import OpenProblem, as_solution
from cparena.experiments.harness.spec import Instance
from cparena.experiments.storage.digests import digest
from cparena.models import InputError, Problem, Solution, Source, get_problem
from cparena.models.files import to_json
from cparena.models.problem import LEFT_OUT

_OPTIONS = ("mzn", "free")


@dataclass(frozen=True)
class MiniZincModel:
    sources: Sources  # with the data that all instances share
    is_free: bool
    instance: Source | None = None  # for a study's own checker

    @classmethod
    def of(
        cls, name: str, options: Mapping[str, Any], folder: Path, data: Sequence[str] | str
    ) -> MiniZincModel:
        for key in options.keys() - _OPTIONS:
            raise OptionError(f"{name}: {unknown_name('option', key, _OPTIONS)}")
        if type(is_free := options.get("free", name == "free")) is not bool:
            raise OptionError(f"{name}: free takes true or false, not {is_free!r}")
        listed = [options["mzn"], *([data] if isinstance(data, str) else data)]
        model, *shared = (folder / Path(str(own)).expanduser() for own in listed)
        if file_kind(model) != ".mzn":
            raise OptionError(f"{model}: a MiniZinc model ends in .mzn. A program needs a Command")
        try:
            return cls(Sources.open(model, shared), is_free)
        except FormatError as error:
            raise InputError(str(error)) from None

    @property
    def version(self) -> str:
        return digest(self.sources.essence())

    def on(self, instance: Source) -> Source:
        """The model with this data, which is a file, a list of files or a dictionary."""
        from cparena.models.flatzinc.read import MiniZincSource  # or every run would depend on it

        value: Any = instance.value() if isinstance(instance, Instance) else None
        try:
            if isinstance(value, Mapping):
                sources = self.sources.with_text(f"{instance.name} as JSON", to_json(value))
            else:
                files = value if isinstance(value, list | tuple) else [value]
                if not all(isinstance(own, str | Path) for own in files):
                    raise OptionError(
                        f"the instance {instance.name} is no data for {self.sources.name}: give "
                        "a .dzn or .json file, or a dictionary of the model's parameters"
                    )
                sources = self.sources.with_files(files)
        except FormatError as error:
            raise InputError(str(error)) from None
        return MiniZincSource.of(instance.name, sources)

    def within(self, base: Problem[Any], name: str) -> Problem[Any]:
        """The problem `flatzinc`, with this as its one model, and a study's checker as well."""
        flatzinc = get_problem("flatzinc")

        def fill(m: Model, document: Any) -> Any:
            return flatzinc.formulation("free" if self.is_free else "annotated")(m, document)

        @cache
        def data() -> Any:
            return base.read(self.instance)

        def check(document: Any, solution: Solution) -> float | None:
            objective = flatzinc.check(document, solution)
            if isinstance(base, OpenProblem) and base.measure is not None:
                values = {key: own for key, own in solution.items() if key != LEFT_OUT}
                return base.check(data(), as_solution(values, objective))
            return objective

        return replace(flatzinc, name=base.name, formulations={name: fill}, check=check)
