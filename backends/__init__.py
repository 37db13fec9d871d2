"""The modelling interface, and the solvers behind it."""

from backends.backend import Backend, Limits, SafeRange, Solutions, Task
from backends.collector import collector_paused
from backends.deadline import Deadline
from backends.enumeration import Count, Enumeration, count_solutions, solutions
from backends.errors import (
    Interrupted,
    ModelError,
    ModelWarning,
    NotInstalled,
    OptionError,
    SolverError,
    TimeUp,
    Unsupported,
    WrongAnswer,
    unknown_name,
)
from backends.expressions import Expression, IntVar, Literal, total
from backends.lowering import Lowering
from backends.model import Model, Neighbourhood
from backends.propagation import propagate
from backends.registry import (
    BackendInfo,
    installed_backends,
    known_backends,
    load_backend,
    register_backend,
)
from backends.relaxation import Relaxation, relax
from backends.result import Assignment, Proof, Result, Status, Verification
from backends.search import (
    Arc,
    Branching,
    Decision,
    Domains,
    ExtendPath,
    Geometric,
    InsertionLns,
    Insertions,
    Luby,
    Phase,
)
from backends.sequences import SequenceVar
from backends.session import check_backend_options
from backends.solving import solve

__all__ = [
    "Arc",
    "Assignment",
    "Backend",
    "BackendInfo",
    "Branching",
    "Count",
    "Deadline",
    "Decision",
    "Domains",
    "Enumeration",
    "Expression",
    "ExtendPath",
    "Geometric",
    "InsertionLns",
    "Insertions",
    "IntVar",
    "Interrupted",
    "Limits",
    "Literal",
    "Lowering",
    "Luby",
    "Model",
    "ModelError",
    "ModelWarning",
    "Neighbourhood",
    "NotInstalled",
    "OptionError",
    "Phase",
    "Proof",
    "Relaxation",
    "Result",
    "SafeRange",
    "SequenceVar",
    "Solutions",
    "SolverError",
    "Status",
    "Task",
    "TimeUp",
    "Unsupported",
    "Verification",
    "WrongAnswer",
    "check_backend_options",
    "collector_paused",
    "count_solutions",
    "installed_backends",
    "known_backends",
    "load_backend",
    "propagate",
    "register_backend",
    "relax",
    "solutions",
    "solve",
    "total",
    "unknown_name",
]  # fmt: skip
