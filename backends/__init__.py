"""The modelling interface, and the solvers behind it."""

from backends.constraints.membership import is_in
from backends.mip.growing import GrowingProgram
from backends.mip.relaxation import Relaxation, relax
from backends.modelling.assignment import Assignment
from backends.modelling.collector import collector_paused
from backends.modelling.conditions import all_of, any_of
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
from backends.modelling.functions import count, distinct_count, if_then_else, maximum, minimum
from backends.modelling.gantt import Bar, draw_bars, gantt
from backends.modelling.intervals import Interval, Placement
from backends.modelling.marks import MARKS as MARKS
from backends.modelling.marks import redundant, symmetry_breaking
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
from backends.solving.conflict import conflict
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
    "Arc", "Assignment", "Backend", "BackendInfo", "Bar", "Branching", "Count", "Deadline",
    "Decision", "Domains", "Draw", "Encoder", "Enumeration", "Expression", "ExtendPath",
    "Geometric", "GrowingProgram", "InsertionLns", "Insertions", "IntVar", "Interrupted",
    "Interval", "Limits", "Literal", "Lowering", "Luby", "Model", "ModelError", "ModelWarning",
    "Neighbourhood", "NotInstalled", "OptionError", "Phase", "Placement", "Proof", "Relaxation",
    "Result", "SafeRange", "SequenceVar", "Solutions", "SolverError", "Status", "Task", "TimeUp",
    "Unsupported", "Verification", "WrongAnswer", "all_of", "any_of", "check_backend_options",
    "collector_paused", "conflict", "count", "count_solutions", "distinct_count", "draw_bars",
    "gantt", "if_then_else", "installed_backends", "is_in", "known_backends", "load_backend",
    "maximum", "minimum", "propagate", "redundant", "register_backend", "relax", "solutions",
    "solve", "symmetry_breaking", "total", "unknown_name",
]  # fmt: skip
