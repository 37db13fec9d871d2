"""`cparena list`."""

from collections.abc import Callable, Sequence
from inspect import Parameter
from pathlib import Path
from typing import Any

from cparena.backends import known_backends
from cparena.backends.native import COMPILED
from cparena.experiments.datasets import data_folder
from cparena.experiments.datasets.fetching import CREDITS
from cparena.experiments.harness.plugins import Plugin, load_plugins
from cparena.models import get_problem, problem_names
from cparena.models.problem import option_parameters

EXPERIMENTS = {
    "fig1": "a robot's arena and its shortest route",
    "fig4": "time of the robot's flow model, by waste and collectors",
    "fig5": "time of the robot's automaton model",
    "fig6": "flow time minus automaton time",
    "robot_questions": "how the number of collectors affects the two models",
    "slide_nurses": "Tables 1 and 2 of the Slide paper",
    "slide_cars": "car sequencing: instances solved, and memory",
    "slide_bibd": "Lex as a Slide against its own propagator",
    "slide_encodings": "every encoding of Slide on every backend",
    "slide_scaling": "time and memory of Slide as it gets longer",
    "soft_scaling": "Table 1 of the soft constraints paper, measured",
    "soft_rostering": "flow against decomposition on every backend, by gap over time",
    "real_size": "rosters and car lines of real size, against the best known values",
    "sequence_anytime": "Figure 3 of the insertion sequence paper",
    "sequence_filtering": "its Table 3: each filter on a replayed search tree",
    "robot_scale": "time to a proof, and gap, against size, for the four robot models",
    "robot_replanning": "time and length of a route that is replanned after one change",
    "routing_records": "dial-a-ride and patient transport against the best known values",
    "minizinc_arena": "39 families of the MiniZinc benchmarks on every installed backend",
    "minizinc_formulas": "random MiniZinc models through the compiler, against plain Python",
    "minizinc_newest": "the same through a second, newer compiler",
    "flatzinc_scale": "time and memory of reading a large FlatZinc file",
    "engine_speed": "the native engine beside Choco and OR-Tools' classic solver",
    "learning": "each paper's pair of models, with clause learning off and on",
    "learning_speed": "the native engine beside Chuffed, on the MiniZinc benchmarks",
    "random_reasons": "the engine's reasons on random models, against enumeration",
    "medium_models": "random models with thousands of conflicts, on the engine and other solvers",
    "translation_cost": "each problem through our interface, beside a model written for the solver",
    "language_speed": "building large models for CP-SAT, beside CPMpy",
    "random_formulas": "nested formulas on every backend, against plain Python",
    "lowering_scale": "time and memory of building and lowering long chains",
    "time_limits": "how far each backend overruns a time limit",
    "large_numbers": "false, confirmed and withheld proofs, by the size of a model's numbers",
    "size_limits": "`cparena solve` on the largest instance that each reader takes",
    "harness_overhead": "the harness's own time for a run, and for a large report",
}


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
    for name, summary in EXPERIMENTS.items():
        print(f"  {name:<20}{summary}")
