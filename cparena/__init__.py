"""All that is public, for `import cparena as cp`. What is slow to import loads on first use."""

import importlib
from typing import TYPE_CHECKING, Any

from cparena.shadowing import require_ours

require_ours("backends", "modelling")

import backends  # noqa: E402
from backends import *  # noqa: E402, F403
from backends.constraints import *  # noqa: E402, F403

if TYPE_CHECKING:
    from backends.exporting import Export as Export
    from backends.exporting import export as export
    from backends.formats import FormatError as FormatError
    from backends.formats import read_model as read_model
    from backends.modelling.arrays import Array as Array
    from backends.modelling.arrays import array as array
    from backends.modelling.arrays import element as element
    from backends.native.custom import *  # noqa: F403
    from experiments.report import *  # noqa: F403
    from experiments.studies import *  # noqa: F403
    from models import *  # noqa: F403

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
    "experiments.studies": "Study compare load run",
}
_HOMES = {name: module for module, names in _LATER.items() for name in names.split()}


def __dir__() -> list[str]:
    return sorted({*backends.__all__, *backends.constraints.__all__, *_HOMES})


if not TYPE_CHECKING:  # or a type checker would accept any misspelt name

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'cparena' has no attribute {name!r}")
        package = _HOMES[name].partition(".")[0]
        for needed in () if package == "backends" else ("models", package):
            require_ours(needed, f"`cparena.{name}`")
        globals()[name] = value = getattr(importlib.import_module(_HOMES[name]), name)
        return value
