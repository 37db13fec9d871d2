"""`cparena list`."""

from collections.abc import Callable, Sequence
from inspect import Parameter
from pathlib import Path
from typing import Any

from cparena.backends import known_backends
from cparena.backends.native import COMPILED
from cparena.experiments.commands.catalogue import EXPERIMENTS
from cparena.experiments.datasets import data_folder
from cparena.experiments.datasets.fetching import CREDITS
from cparena.experiments.harness.plugins import Plugin, load_plugins
from cparena.models import get_problem, problem_names
from cparena.models.problem import option_parameters


def _options(function: Callable[..., Any], pattern: str) -> str:
    shown = [pattern.format(name, _default(p)) for name, p in option_parameters(function).items()]
    return " ".join(shown)


def _default(parameter: Parameter) -> str:
    if parameter.default is parameter.empty:
        return "N"
    return "..." if parameter.default in (None, ()) else str(parameter.default).lower()


def show_all(plugins: Sequence[Path]) -> None:
    load_plugins(map(Plugin.open, plugins))
    print("Problems and their models")
    for problem in map(get_problem, problem_names()):
        print(f"  {problem.name}: {problem.summary}")
        for name, formulation in problem.formulations.items():
            print(f"    {name:<18}{_options(formulation, '{}={}')}".rstrip())
        for verb, function in (("generate", problem.generate), ("read", problem.read)):
            if function is not None and (flags := _options(function, "--{} {}")):
                print(f"    ({verb} with {flags})")
    print("\nBackends")
    for info in known_backends().values():
        state = "installed" if info.installed else f"not installed: {info.install_command}"
        if info.name == "native":
            state += ", compiled" if COMPILED else ", uncompiled"
        print(f"  {info.name:<9}{info.summary} ({state})")
    print(f"\nBenchmark sets (cparena fetch SET), in {data_folder()}")
    for name, credit in CREDITS.items():
        print(f"  {name:<11}{credit}")
    print("\nExperiments (python -m experiments.NAME)")
    for name, experiment in EXPERIMENTS.items():
        print(f"  {name:<20}{experiment.summary}")
