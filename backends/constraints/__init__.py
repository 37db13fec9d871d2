"""The constraints. Each owns its meaning and its decomposition, so it runs on every backend."""

from backends.constraints.arithmetic.absolute import Abs
from backends.constraints.arithmetic.extremes import Max, Min, NValues
from backends.constraints.arithmetic.products import Div, Mod, Times
from backends.constraints.automaton import Dfa
from backends.constraints.bin_packing import BinPacking
from backends.constraints.cardinality import AllDifferent, AllDifferentExcept, Cardinality
from backends.constraints.circuit import Circuit
from backends.constraints.diagram import Diagram
from backends.constraints.element import Element
from backends.constraints.encoding import ValueEncoding
from backends.constraints.inverse import Inverse
from backends.constraints.layers import Layer, decision_diagram
from backends.constraints.logic import Clause, Implies
from backends.constraints.membership import Member, ValueFlag, is_in
from backends.constraints.regular import Regular
from backends.constraints.routes import Routes
from backends.constraints.scheduling.cumulative import TaskCumulative
from backends.constraints.scheduling.no_overlap import NoOverlap, NoOverlap2D
from backends.constraints.scheduling.spans import Span
from backends.constraints.sequencing.cumulative import Cumulative
from backends.constraints.sequencing.matrix import Matrix
from backends.constraints.sequencing.order import Before, First, Last, Partition, Together
from backends.constraints.sequencing.travel import TotalDistance, TransitionTimes
from backends.constraints.sliding.automata import CounterAutomaton, RegularStates
from backends.constraints.sliding.channels import Domain, LinkSet2Booleans, SlideElement
from backends.constraints.sliding.counting import Among, CardPath, Change, Smooth
from backends.constraints.sliding.patterns import Contiguity, Lex, Precedence, Stretch
from backends.constraints.sliding.slide import Slide, interleave
from backends.constraints.sliding.sums import AmongSeq, SlidingSum
from backends.constraints.soft.base import Explanation, Soft, SoftFlow
from backends.constraints.soft.loads import SoftAllDifferent, SoftCardinality
from backends.constraints.soft.network import Network
from backends.constraints.soft.regular import SoftRegular
from backends.constraints.soft.same import Same, SoftSame
from backends.constraints.successors import SubCircuit, Tour
from backends.constraints.table import ForbiddenRows, Relation, Table
from backends.modelling.constraint import Consistency, Constraint
from backends.modelling.linear import Linear

__all__ = [
    "Abs", "AllDifferent", "AllDifferentExcept", "Among", "AmongSeq", "Before", "BinPacking",
    "CardPath", "Cardinality", "Change", "Circuit", "Clause", "Consistency", "Constraint",
    "Contiguity", "CounterAutomaton", "Cumulative", "Dfa", "Diagram", "Div", "Domain", "Element",
    "Explanation", "First", "ForbiddenRows", "Implies", "Inverse", "Last", "Layer", "Lex", "Linear",
    "LinkSet2Booleans", "Matrix", "Max", "Member", "Min", "Mod", "NValues", "Network", "NoOverlap",
    "NoOverlap2D", "Partition", "Precedence", "Regular", "RegularStates", "Relation", "Routes",
    "Same", "Slide", "SlideElement", "SlidingSum", "Smooth", "Soft", "SoftAllDifferent",
    "SoftCardinality", "SoftFlow", "SoftRegular", "SoftSame", "Span", "Stretch", "SubCircuit",
    "Table", "TaskCumulative", "Times", "Together", "TotalDistance", "Tour", "TransitionTimes",
    "ValueEncoding", "ValueFlag", "decision_diagram", "interleave", "is_in",
]  # fmt: skip
