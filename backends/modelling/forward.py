"""What the language's base classes build. It derives from them, so they cannot import it.

`operators.py` gives these names their values.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from cparena.backends.modelling.constraint import Constraint
    from cparena.backends.modelling.expressions import Expression, IntVar, Sum, Term
    from cparena.backends.modelling.linear import Linear

# An operator by its symbol, with a right side that may be a number or an array.
applied: Callable[[Expression, str, Any], Expression]
connected: Callable[[Term, str, Any], Constraint]
compared: Callable[[Expression, str, Term], Linear]

converted: Callable[[Callable[[Any, Any], Any], Expression, Any], Any]
magnitude: Callable[[Expression], Expression]
indicator: Callable[[Constraint], IntVar]
negation: Callable[[Constraint], Constraint]
equivalence: Callable[[Term, Term, bool], Constraint]
partial_sum: Callable[[Sum], IntVar]  # for a sum that holds functions which may be undefined
