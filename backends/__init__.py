"""The modelling interface, and the solvers behind it."""

from backends.mip.relaxation import Relaxation, relax
from backends.modelling.assignment import Assignment
from backends.modelling.collector import collector_paused
from backends.modelling.deadline import Deadline
from backends.modelling.errors import (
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
from backends.modelling.expressions import Expression, IntVar, Literal, total
from backends.modelling.model import Model, Neighbourhood
from backends.modelling.protocols import Draw, Encoder
from backends.modelling.result import Interrupted, Proof, Result, Status, Verification
from backends.modelling.search import (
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
from backends.modelling.sequences import SequenceVar
from backends.solving.backend import Backend, Limits, SafeRange, Solutions, Task
from backends.solving.enumeration import Count, Enumeration, count_solutions, solutions
from backends.solving.lowering import Lowering
from backends.solving.propagation import propagate
from backends.solving.registry import (
    BackendInfo,
    installed_backends,
    known_backends,
    load_backend,
    register_backend,
)
from backends.solving.session import check_backend_options
from backends.solving.solve import solve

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
    "Draw",
    "Encoder",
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
