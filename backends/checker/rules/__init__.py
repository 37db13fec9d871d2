"""One rule for each kind of constraint, under the name that it has in a certificate."""

from collections.abc import Callable

from cparena.backends.checker.rows import Rule
from cparena.backends.checker.rules import arithmetic, counting, flows, paths, scheduling, tables

RULES: dict[str, Callable[..., Rule]] = {
    "row": arithmetic.row,
    "clause": arithmetic.clause,
    "flag": arithmetic.Flag,
    "abs": arithmetic.Abs,
    "times": arithmetic.Times,
    "div": arithmetic.Div,
    "extreme": arithmetic.Extreme,
    "lex": arithmetic.Lex,
    "element": tables.Element,
    "all_different": counting.AllDifferent,
    "inverse": counting.Inverse,
    "circuit": counting.Circuit,
    "cardinality": counting.Cardinality,
    "sliding_sum": counting.SlidingSum,
    "no_overlap": scheduling.NoOverlap,
    "cumulative": scheduling.Cumulative,
    "soft": flows.Soft,
}
# These get the certificate's lists of tuples first, and name them by number.
RULES_ON_TUPLES: dict[str, Callable[..., Rule]] = {
    "table": tables.Table,
    "regular": paths.regular,
    "diagram": paths.diagram,
    "slide": paths.slide,
}
