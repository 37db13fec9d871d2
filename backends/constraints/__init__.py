"""The constraints. Each owns its meaning and its decomposition, so it runs on every backend."""

from backends.constraints.absolute import Abs
from backends.constraints.automaton import Dfa
from backends.constraints.base import Consistency, Constraint
from backends.constraints.cardinality import AllDifferent, Cardinality
from backends.constraints.element import Element
from backends.constraints.encoding import ValueEncoding
from backends.constraints.linear import Linear
from backends.constraints.logic import Clause, Implies
from backends.constraints.regular import Regular
from backends.constraints.table import Relation, Table

__all__ = [
    "Abs", "AllDifferent", "Cardinality", "Clause", "Consistency", "Constraint", "Dfa", "Element",
    "Implies", "Linear", "Regular", "Relation", "Table", "ValueEncoding",
]  # fmt: skip
