"""The modelling interface, and the solvers behind it."""

from _cparena_aliases import stand_aside
from cparena.backends.checker.claim import Claim
from cparena.backends.checker.errors import CertificateError, CheckUnfinished
from cparena.backends.constraints.membership import is_in
from cparena.backends.mip.growing import GrowingProgram
from cparena.backends.mip.relaxation import Relaxation, relax
from cparena.backends.modelling.assignment import Assignment
from cparena.backends.modelling.collector import collector_paused
from cparena.backends.modelling.conditions import all_of, any_of
from cparena.backends.modelling.deadline import Deadline
from cparena.backends.modelling.errors import (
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
from cparena.backends.modelling.expressions import Expression, IntVar, Literal, total
from cparena.backends.modelling.functions import (
    count,
    distinct_count,
    if_then_else,
    maximum,
    minimum,
)
from cparena.backends.modelling.gantt import Bar, draw_bars, gantt
from cparena.backends.modelling.intervals import Interval, Placement
from cparena.backends.modelling.marks import MARKS as MARKS
from cparena.backends.modelling.marks import redundant, symmetry_breaking
from cparena.backends.modelling.model import Model, Neighbourhood
from cparena.backends.modelling.protocols import Draw, Encoder
from cparena.backends.modelling.result import Interrupted, Proof, Result, Status, Verification
from cparena.backends.modelling.search import (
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
from cparena.backends.modelling.sequences import SequenceVar
from cparena.backends.questions.blame import Blamed
from cparena.backends.questions.conflicts import conflict
from cparena.backends.questions.corrections import correction
from cparena.backends.questions.fronts import Front, pareto
from cparena.backends.questions.results import Results
from cparena.backends.questions.several import best_solutions, diverse_solutions
from cparena.backends.solving.backend import Backend, Limits, SafeRange, Solutions, Task
from cparena.backends.solving.certifying.checking import check_certificate
from cparena.backends.solving.enumeration import Count, Enumeration, count_solutions, solutions
from cparena.backends.solving.lowering import Lowering
from cparena.backends.solving.propagation import propagate
from cparena.backends.solving.registry import (
    BackendInfo,
    installed_backends,
    known_backends,
    load_backend,
    register_backend,
)
from cparena.backends.solving.session import check_backend_options
from cparena.backends.solving.solve import Solver, solve

__all__ = [
    "Arc", "Assignment", "Backend", "BackendInfo", "Bar", "Blamed", "Branching", "CertificateError",
    "CheckUnfinished", "Claim", "Count", "Deadline", "Decision", "Domains", "Draw", "Encoder",
    "Enumeration", "Expression", "ExtendPath", "Front", "Geometric", "GrowingProgram",
    "InsertionLns", "Insertions", "IntVar", "Interrupted", "Interval", "Limits", "Literal",
    "Lowering", "Luby", "Model", "ModelError", "ModelWarning", "Neighbourhood", "NotInstalled",
    "OptionError", "Phase", "Placement", "Proof", "Relaxation", "Result", "Results", "SafeRange",
    "SequenceVar", "Solutions", "Solver", "SolverError", "Status", "Task", "TimeUp", "Unsupported",
    "Verification", "WrongAnswer", "all_of", "any_of", "best_solutions", "check_backend_options",
    "check_certificate", "collector_paused", "conflict", "correction", "count", "count_solutions",
    "distinct_count", "diverse_solutions", "draw_bars", "gantt", "if_then_else",
    "installed_backends", "is_in", "known_backends", "load_backend", "maximum", "minimum", "pareto",
    "propagate", "redundant", "register_backend", "relax", "solutions", "solve",
    "symmetry_breaking", "total", "unknown_name",
]  # fmt: skip

stand_aside(__name__)
