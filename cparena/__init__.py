"""All that is public, for `import cparena as cp`. What is slow to import loads on first use."""

import importlib
from typing import TYPE_CHECKING, Any

from cparena import backends
from cparena.backends import *  # noqa: F403
from cparena.backends.constraints import *  # noqa: F403

if TYPE_CHECKING:
    from cparena.backends.exporting import Export as Export
    from cparena.backends.exporting import export as export
    from cparena.backends.formats import FormatError as FormatError
    from cparena.backends.formats import read_model as read_model
    from cparena.backends.modelling.arrays import Array as Array
    from cparena.backends.modelling.arrays import array as array
    from cparena.backends.modelling.arrays import element as element
    from cparena.backends.native.custom import *  # noqa: F403
    from cparena.experiments.harness.entrants.command import Command as Command
    from cparena.experiments.report import *  # noqa: F403
    from cparena.experiments.studies.comparing import compare as compare
    from cparena.experiments.studies.comparing import load as load
    from cparena.experiments.studies.comparing import run as run
    from cparena.experiments.studies.study import Study as Study
    from cparena.experiments.studies.tuning import Tuned as Tuned
    from cparena.experiments.studies.tuning import tune as tune
    from cparena.models import *  # noqa: F403

_LATER = {
    "backends.exporting": "Export export",
    "backends.formats": "FormatError read_model",
    "backends.modelling.arrays": "Array array element",
    "backends.native.custom": (
        "CurrentDomains Inconsistent ON_BOUNDS ON_DOMAIN ON_FIX PythonPropagator"
    ),
    "models": (
        "HEURISTIC Budget Decoding Formulation Improvement InputError InterruptedRun Outcome "
        "Problem Solution Source Violation get_problem problem_names register_formulation "
        "register_problem solve_instance"
    ),
    "experiments.report": "compare_pairs load_runs load_traces primal_integrals summarize",
    "experiments.studies.comparing": "Study compare load run",
    "experiments.studies.tuning": "Tuned tune",
    "experiments.harness.entrants.command": "Command",
}
_HOMES = {name: module for module, names in _LATER.items() for name in names.split()}


def __dir__() -> list[str]:
    return sorted({*backends.__all__, *backends.constraints.__all__, *_HOMES})


if not TYPE_CHECKING:  # or a type checker would accept any misspelt name

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'cparena' has no attribute {name!r}")
        home = importlib.import_module(f"cparena.{_HOMES[name]}")
        globals()[name] = value = getattr(home, name)
        return value
