"""The constraints. Each owns its meaning and its decomposition, so it runs on every backend."""

from cparena.backends.constraints.arithmetic.absolute import Abs
from cparena.backends.constraints.arithmetic.extremes import Max, Min, NValues
from cparena.backends.constraints.arithmetic.products import Div, Mod, Times
from cparena.backends.constraints.automaton import Dfa
from cparena.backends.constraints.bin_packing import BinPacking
from cparena.backends.constraints.cardinality import AllDifferent, AllDifferentExcept, Cardinality
from cparena.backends.constraints.circuit import Circuit
from cparena.backends.constraints.diagram import Diagram
from cparena.backends.constraints.element import Element
from cparena.backends.constraints.encoding import ValueEncoding
from cparena.backends.constraints.inverse import Inverse
from cparena.backends.constraints.layers import Layer, decision_diagram
from cparena.backends.constraints.logic import Clause, Implies
from cparena.backends.constraints.membership import Member, ValueFlag, is_in
from cparena.backends.constraints.regular import Regular
from cparena.backends.constraints.routes import Routes
from cparena.backends.constraints.scheduling.alternative import Alternative
from cparena.backends.constraints.scheduling.cumulative import TaskCumulative
from cparena.backends.constraints.scheduling.detours import Detours as Detours
from cparena.backends.constraints.scheduling.no_overlap import NoOverlap, NoOverlap2D
from cparena.backends.constraints.scheduling.setups import SetupTimes
from cparena.backends.constraints.scheduling.spans import Span
from cparena.backends.constraints.sequencing.cumulative import Cumulative
from cparena.backends.constraints.sequencing.matrix import Matrix
from cparena.backends.constraints.sequencing.order import Before, First, Last, Partition, Together
from cparena.backends.constraints.sequencing.travel import TotalDistance, TransitionTimes
from cparena.backends.constraints.sliding.automata import CounterAutomaton, RegularStates
from cparena.backends.constraints.sliding.channels import Domain, LinkSet2Booleans, SlideElement
from cparena.backends.constraints.sliding.counting import Among, CardPath, Change, Smooth
from cparena.backends.constraints.sliding.patterns import Contiguity, Lex, Precedence, Stretch
from cparena.backends.constraints.sliding.slide import Slide, interleave
from cparena.backends.constraints.sliding.sums import AmongSeq, SlidingSum
from cparena.backends.constraints.soft.base import Explanation, Soft, SoftFlow
from cparena.backends.constraints.soft.loads import SoftAllDifferent, SoftCardinality
from cparena.backends.constraints.soft.network import Network
from cparena.backends.constraints.soft.regular import SoftRegular
from cparena.backends.constraints.soft.same import Same, SoftSame
from cparena.backends.constraints.successors import SubCircuit, Tour
from cparena.backends.constraints.table import ForbiddenRows, Relation, Table
from cparena.backends.modelling.constraint import Consistency, Constraint
from cparena.backends.modelling.linear import Linear

__all__ = [
    "Abs", "AllDifferent", "AllDifferentExcept", "Alternative", "Among", "AmongSeq", "Before",
    "BinPacking", "CardPath", "Cardinality", "Change", "Circuit", "Clause", "Consistency",
    "Constraint", "Contiguity", "CounterAutomaton", "Cumulative", "Dfa", "Diagram", "Div", "Domain",
    "Element", "Explanation", "First", "ForbiddenRows", "Implies", "Inverse", "Last", "Layer",
    "Lex", "Linear", "LinkSet2Booleans", "Matrix", "Max", "Member", "Min", "Mod", "NValues",
    "Network", "NoOverlap", "NoOverlap2D", "Partition", "Precedence", "Regular", "RegularStates",
    "Relation", "Routes", "Same", "SetupTimes", "Slide", "SlideElement", "SlidingSum", "Smooth",
    "Soft", "SoftAllDifferent", "SoftCardinality", "SoftFlow", "SoftRegular", "SoftSame", "Span",
    "Stretch", "SubCircuit", "Table", "TaskCumulative", "Times", "Together", "TotalDistance",
    "Tour", "TransitionTimes", "ValueEncoding", "ValueFlag", "decision_diagram", "interleave",
    "is_in",
]  # fmt: skip
