"""`cparena export` and `cparena minizinc-config`."""

import os
import shlex
import shutil
import sys
import sysconfig
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from cparena.backends import Model, OptionError
from cparena.backends.exporting import export
from cparena.backends.formats import solver_description
from cparena.experiments.console import note, warn
from cparena.models import Decoding, Problem
from cparena.models.problem import check_options


def export_instance(
    problem: Problem[Any],
    instance: Any,
    model: str | None,
    options: Mapping[str, Any],
    out: Path,
    lossy: bool,
    symmetry_breaking: bool,
) -> None:
    if model is None:
        names = [*(name for name, _ in problem.recommend(instance)), *problem.formulations]
        model = next((name for name in names if not problem.is_heuristic(name)), names[0])
        note(f"Using the model {model}.")
    if problem.is_heuristic(model):
        raise OptionError(f"{model} is a heuristic, and has no model to export")
    check_options(problem.formulation(model), options, f"model {model}")
    decoding = problem.formulation(model)(m := Model(), instance, **options)
    assert isinstance(decoding, Decoding)
    remarks = {
        f"the objective is {decoding.scale:g} times the problem's": decoding.scale != 1,
        f"the objective is rounded, by at most {decoding.tolerance:g}": decoding.tolerance,
        "the objective may be better than the problem's": decoding.optimistic,
        "the model may lack solutions of the problem": decoding.restricted,
    }
    notes = [*(words for words, applies in remarks.items() if applies), *problem.caveats(instance)]
    written = export(m, out, lossy=lossy, notes=notes, symmetry_breaking=symmetry_breaking)
    for words in written.notes:
        warn(words)
    print(written.path, written.map_path, sep="\n")


def write_solver_description(folder: Path | None) -> None:
    """By default in the folder where MiniZinc and its IDE look for a user's solvers."""
    home = Path(os.environ["APPDATA"], "MiniZinc") if os.name == "nt" else Path.home() / ".minizinc"
    target = (folder or home / "solvers").absolute()
    target.mkdir(parents=True, exist_ok=True)
    program = shutil.which("fzn-cparena", path=sysconfig.get_path("scripts"))
    if program is None:  # it runs from a checkout that is not installed
        launcher, root = target / "fzn-cparena", shlex.quote(str(Path(__file__).parents[3]))
        command = f"{shlex.quote(sys.executable)} -m cparena.experiments.commands.flatzinc_solver"
        launcher.write_text(f'#!/bin/sh\nPYTHONPATH={root} exec {command} "$@"\n', "utf-8")
        launcher.chmod(0o755)
        program = str(launcher)
    (target / "cparena.msc").write_text(solver_description(program) + "\n", "utf-8")
    if folder is not None:
        note(f"MiniZinc finds it if MZN_SOLVER_PATH holds {target}.")
    print(target / "cparena.msc")
