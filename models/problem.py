"""What a problem supplies, so that the command line and the harness can run it."""

from __future__ import annotations

import inspect
import types
import typing
from abc import ABC, abstractmethod
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, Literal, TypeAlias, TypeVar

from cparena.backends import MARKS, Assignment, Deadline, OptionError, unknown_name
from cparena.models.files import JsonDocument, Source

if TYPE_CHECKING:
    from matplotlib.figure import Figure

HEURISTIC = "heuristic"  # stands where a backend would, for a model that uses no solver
LEFT_OUT = "_left_out"  # in a solution: the marks of the constraints that its solver did not get

_SCALAR = (None, types.UnionType, typing.Union)  # the origins of `int` and of `int | None`

InstanceT = TypeVar("InstanceT")
Solution: TypeAlias = dict[str, Any]
Table: TypeAlias = Iterable[Mapping[str, Any]]  # each row by the headings
Sense: TypeAlias = Literal["min", "max", "satisfy", "model"]  # the last: as the model says


class Violation(Exception):
    """A solution breaks a rule of its problem. The message says which, and where."""


def left_out(solution: Solution) -> list[str]:
    """The marks, such as `symmetry_breaking`, whose constraints a check must leave out too."""
    marks = solution.get(LEFT_OUT, [])
    if not isinstance(marks, list) or not all(mark in MARKS for mark in marks):
        raise Violation(f"{LEFT_OUT} must be a list out of {', '.join(MARKS)}, not {marks!r}")
    return marks


@dataclass(frozen=True)
class Uncompiled(Source, ABC):
    """An instance whose reading is part of a run, and obeys its limits. `text` identifies it."""

    @abstractmethod
    def check(self) -> None:
        """Raise `InputError` for a fault that is quick to find."""

    @abstractmethod
    def compile(self) -> Source:
        """What `read` takes, with no options."""


@dataclass(frozen=True)
class Decoding:
    """How to read a model's answers.

    The model's objective is `scale` times the true one, to within `tolerance` true units. An
    `optimistic` one may also be better than that: its bounds hold, but its optimum is proven only
    if it has its true value. A `pessimistic` one may be worse, as where a variable only bounds a
    penalty from above. A `restricted` model may lack solutions, so it proves nothing.
    `conditions` undoes `decode`: it gives what holds of an assignment that shows this solution.
    """

    decode: Callable[[Assignment], Solution]
    scale: float = 1
    tolerance: float = 0
    optimistic: bool = False
    pessimistic: bool = False
    restricted: bool = False
    conditions: Callable[[Solution], Iterable[Any]] | None = None


@dataclass
class Findings:
    """What a method without a model knows, beside its solutions."""

    bound: float | None = None  # proven, on the objective
    infeasibility: str | None = None  # why there is no solution, if that is proven
    ranks_solutions: bool = False  # each is better than the last, by a measure of its own
    solving_seconds: float | None = None  # where it has timed its search apart from the rest


@dataclass(frozen=True)
class Budget:
    """What a heuristic gets in place of a model. It may add to `statistics` and `findings`."""

    deadline: Deadline
    seed: int = 0
    statistics: dict[str, int] = field(default_factory=dict)
    findings: Findings = field(default_factory=Findings)


Search: TypeAlias = Generator[Solution]

# (model, instance, *, options): fills the model. Its keyword-only parameters are its options.
# A generator (budget, instance, *, options) is a heuristic, and yields solutions.
Formulation: TypeAlias = Callable[..., Decoding | Iterator[Solution]]


@dataclass(frozen=True)
class Problem(Generic[InstanceT]):
    """A reader of instances, a checker of solutions, and models by name.

    Keyword-only parameters of `read` and `generate` become options, as for a formulation.
    """

    name: str
    summary: str
    read: Callable[..., InstanceT]  # (source, *, options)
    check: Callable[[InstanceT, Solution], float | None]  # the objective, or raises Violation
    formulations: dict[str, Formulation]
    sense: Sense = "min"
    senses: Mapping[str, Sense] = field(default_factory=dict)  # of models that have another
    explain: Callable[[InstanceT, Solution], list[str]] | None = None  # each penalty, in words
    # (old instance, its solution, new instance): the option `start` of the `replanner`.
    carry_over: Callable[[InstanceT, Solution, InstanceT], Any] | None = None
    read_solution: Callable[[JsonDocument], Solution] | None = None
    generate: Callable[..., str] | None = None  # (seed, *, options): the text of a file
    draw: Callable[[InstanceT, Solution | None, Figure], None] | None = None
    features: Callable[[InstanceT], Mapping[str, float]] = field(default=lambda _: {})
    # (model, backend) pairs, the best for this instance first.
    recommend: Callable[[InstanceT], list[tuple[str, str]]] = field(default=lambda _: [])
    # What the file asks for that the problem leaves out, in words. Each result repeats it.
    caveats: Callable[[InstanceT], Sequence[str]] = field(default=lambda _: ())
    instance_sense: Callable[[InstanceT], Sense] | None = None  # where the file decides it
    # (source, folder, *, options of `read`): a source that needs no options and no other files.
    # The harness calls it once for all runs. Paths in the options start from the folder.
    prepare: Callable[..., Source] | None = None
    # The backend's options, by (model, backend), for when `solve` has picked the backend itself.
    tuning: Mapping[tuple[str, str], Mapping[str, Any]] = field(default_factory=dict)
    replanner: str = "ruin-recreate"
    # For a question of yes or no: a heuristic with an objective, and a function that makes an
    # answer of its solution, or gives None.
    witness: tuple[str, Callable[[Solution], Solution | None]] | None = None
    # In place of `prepare`, with its arguments, where that may be slow: it gives an `Uncompiled`.
    gather: Callable[..., Source] | None = None
    # A second check of the best solution, outside the measured time. It raises `Violation`.
    final_check: Callable[[InstanceT, Solution], None] | None = None
    # A solution as a table that a person can work from, for `solve --out FILE.csv`.
    tabulate: Callable[[InstanceT, Solution], Table] | None = None

    def load(self, path: str | Path, **options: Any) -> InstanceT:
        """Read an instance from a file. The options are those of `read`."""
        check_options(self.read, options, f"reading {self.name}")
        return self.read(Source.open(path), **options)

    def generate_text(self, seed: int, options: Mapping[str, Any]) -> str:
        """The file of a random instance. The options are those of `generate`."""
        if self.generate is None:
            raise OptionError(f"the problem {self.name} has no generator")
        check_options(self.generate, options, f"generating {self.name}")
        parameters = option_parameters(self.generate)
        return self.generate(seed, **{parameters[key].name: v for key, v in options.items()})

    def formulation(self, name: str) -> Formulation:
        if name not in self.formulations:
            raise OptionError(unknown_name(f"{self.name} model", name, self.formulations))
        return self.formulations[name]

    def is_heuristic(self, model: str) -> bool:
        return inspect.isgeneratorfunction(self.formulation(model))

    def sense_of(self, model: str, instance: InstanceT | None = None) -> Sense:
        if self.instance_sense is not None and instance is not None:
            return self.instance_sense(instance)
        return self.senses.get(model, self.sense)

    def heuristic_for(self, instance: InstanceT, model: str) -> str | None:
        """The best heuristic for the same question as this exact model, if one needs no option."""
        names = [*(name for name, _ in self.recommend(instance)), *self.formulations]
        for name in () if self.is_heuristic(model) else names:
            options = option_parameters(self.formulation(name)).values()
            is_ready = all(parameter.default is not parameter.empty for parameter in options)
            if self.is_heuristic(name) and is_ready and self.sense_of(name) == self.sense_of(model):
                return name
        return None

    def choose(
        self,
        instance: InstanceT,
        model: str | None,
        backend: str | None,
        options: Iterable[str] = (),
    ) -> tuple[str, str]:
        """Fill in the model or backend that the user left open, for a model with these options."""
        pairs = [pair for pair in self.recommend(instance) if model in (None, pair[0])]
        names = set(options)
        pairs = [
            pair for pair in pairs if names <= option_parameters(self.formulation(pair[0])).keys()
        ] or pairs
        general = [pair for pair in pairs if not self.is_heuristic(pair[0])]
        if backend == HEURISTIC:
            pairs = [pair for pair in pairs if pair not in general] or pairs
        else:
            pairs = [pair for pair in pairs if backend in (None, pair[1])] or general or pairs
        best = pairs[0] if pairs else (next(iter(self.formulations)), "cpsat")
        return model or best[0], backend or best[1]


def option_parameters(function: Callable[..., Any]) -> dict[str, inspect.Parameter]:
    parameters = inspect.signature(function).parameters
    # A trailing underscore only keeps a name such as `lambda` from being a keyword.
    return {name.rstrip("_"): p for name, p in parameters.items() if p.kind is p.KEYWORD_ONLY}


def _annotations(function: Callable[..., Any]) -> dict[str, Any]:
    try:
        return typing.get_type_hints(function)
    except (NameError, TypeError):  # hints that exist only for a type checker go untested
        return {}


def check_options(function: Callable[..., Any], options: Mapping[str, Any], owner: str) -> None:
    """Test options against the function's keyword-only parameters and their annotations."""
    parameters = option_parameters(function)
    for name, value in options.items():
        if name not in parameters:
            raise OptionError(f"{owner}: {unknown_name('option', name, parameters)}")
        annotation = _annotations(function).get(parameters[name].name)
        allowed = typing.get_args(annotation) or (annotation,)
        if typing.get_origin(allowed[0]) is Literal:  # in a union with None
            annotation, allowed = allowed[0], (*typing.get_args(allowed[0]), None)
        if typing.get_origin(annotation) is Literal:
            if value not in allowed:
                raise OptionError(
                    f"{owner}: {unknown_name(name, value, map(str, typing.get_args(annotation)))}"
                )
        elif allowed[0] in (bool, int, float, str) and typing.get_origin(annotation) in _SCALAR:
            fits = type(value) in allowed or (type(value) is int and float in allowed)
            if not fits:
                raise OptionError(f"{owner}: {name} takes {allowed[0].__name__}, not {value!r}")
    for name, parameter in parameters.items():
        if parameter.default is parameter.empty and name not in options:
            raise OptionError(f"{owner}: the option {name!r} is missing")
