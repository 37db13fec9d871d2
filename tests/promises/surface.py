"""Describes the public surface of the cparena on the path. Run it on a release to record that."""

import importlib
import inspect
import json
from pathlib import Path

import typer

PROBLEMS = (
    "bibd", "cars", "darp", "flatzinc", "nurses", "ptp", "robot", "rostering", "scheduling",
)  # fmt: skip
OURS = ("cparena", "backends", "models", "experiments")
MODULES = (
    "cparena", "backends", "backends.constraints", "backends.conformance", "backends.native.custom",
    "models", *(f"models.{name}" for name in PROBLEMS), "models.files", "experiments.report",
)  # fmt: skip
PLOTS = ("experiments.report.plots", "experiments.robot_grids", "experiments.robot_questions")


def parameters(function):
    """As in a `def`, with `=` for a default."""
    try:
        listed = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return ""
    words = []
    for p in listed:
        if p.kind is p.KEYWORD_ONLY and not any(word.startswith("*") for word in words):
            words.append("*")
        stars = {p.VAR_POSITIONAL: "*", p.VAR_KEYWORD: "**"}.get(p.kind, "")
        words.append(stars + p.name + "=" * (p.default is not p.empty))
    return " ".join(words)


def names():
    found = {}
    for path in (*MODULES, *PLOTS):
        module = importlib.import_module(path)
        functions = inspect.getmembers(module, inspect.isfunction)
        own = [name for name, function in functions if function.__module__ == module.__name__]
        for name in getattr(module, "__all__", [n for n in own if not n.startswith("_")]):
            value = getattr(module, name)
            is_ours = getattr(value, "__module__", "").startswith(OURS)
            found[f"{path}:{name}"] = parameters(value) if is_ours else ""
            for member in vars(value) if inspect.isclass(value) and is_ours else ():
                if not member.startswith("_"):
                    method = getattr(value, member, None)
                    shown = parameters(method) if inspect.isroutine(method) else ""
                    found[f"{path}:{name}.{member}"] = shown
    return found


def options():
    from backends import known_backends, load_backend
    from models import get_problem

    found = {
        name: " ".join(load_backend(name).defaults)
        for name, info in known_backends().items()
        if info.installed and name != "cpsat"  # whose options are its library's
    }
    for problem in map(get_problem, PROBLEMS):
        functions = {"read": problem.read, "generate": problem.generate, **problem.formulations}
        for name, function in functions.items():
            found[f"{problem.name} {name}"] = parameters(function).partition("* ")[2]
    return found


def commands():
    from experiments.cli import app

    group = typer.main.get_command(app)
    return {
        name: " ".join(flag for parameter in command.params for flag in parameter.opts)
        for name, command in {"": group, **group.commands}.items()
    }


def scripts():
    folder = Path(importlib.import_module("experiments").__file__).parent
    files = [*folder.glob("*.py"), *folder.glob("benchmarks/*.py")]
    return sorted(file.stem for file in files if "main(experiment, " in file.read_text())


if __name__ == "__main__":
    parts = (names, options, commands, scripts)
    print(json.dumps({part.__name__: part() for part in parts}, indent=0))
