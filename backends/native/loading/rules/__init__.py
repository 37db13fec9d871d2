"""The table of rules. Lowering decomposes a constraint that has none.

To add one, subclass `Rule` in a file here, as `TableRule` does. List it in `RULES`, or in
`FREE_RULES` if it would change the tree of a model's own search. Its `post` makes the propagators,
each of which is tagged with its constraint's number. Override `accepts` to leave some cases to the
decomposition, and `post_for_learning` where another form gives better reasons. The conformance
tests then run it against brute force, with and without learning.

With a certificate the constraint is decomposed, until it also has a rule in `checker/rules/`, a
record in `certifying/statement.py`, and a case in `has_rule`.
"""

from collections.abc import Mapping
from functools import partial
from typing import Any

from cparena.backends import constraints as c
from cparena.backends.constraints.sliding.sums import FlagSequence
from cparena.backends.constraints.soft.base import Soft
from cparena.backends.native.custom import REGISTERED
from cparena.backends.native.loading.builder import Builder, Rule
from cparena.backends.native.loading.rules import (
    arithmetic,
    counting,
    free,
    linear,
    scheduling,
    sequences,
    soft,
    tables,
)
from cparena.backends.native.propagators.callback import Callback

RULES: dict[type, Rule[Any]] = {
    **dict.fromkeys((c.Linear, c.Implies), linear.LinearRule()),
    c.Clause: linear.ClauseRule(),
    c.ValueFlag: linear.ValueFlagRule(),
    c.ValueEncoding: linear.ValueEncodingRule(),
    c.Abs: arithmetic.AbsRule(),
    c.Times: arithmetic.TimesRule(),
    c.Div: arithmetic.DivRule(),
    **dict.fromkeys((c.Max, c.Min), arithmetic.ExtremeRule()),
    c.Element: arithmetic.ElementRule(),
    c.Lex: arithmetic.LexRule(),
    c.AllDifferent: counting.AllDifferentRule(),
    **dict.fromkeys((c.Tour, c.SubCircuit), counting.CycleRule()),
    c.Inverse: counting.InverseRule(),
    c.Cardinality: counting.CardinalityRule(),
    FlagSequence: counting.FlagSequenceRule(),
    c.Table: tables.TableRule(),
    c.Slide: tables.SlideRule(),
    **dict.fromkeys((c.Regular, c.Diagram), tables.LayersRule()),
    c.NoOverlap: scheduling.NoOverlapRule(),
    c.Detours: scheduling.DetoursRule(),
    c.TaskCumulative: scheduling.CumulativeRule(),
    **dict.fromkeys(sequences.KINDS, sequences.SequenceRule()),
    Soft: soft.SoftRule(),  # and its subclasses
}
FREE_RULES: dict[type, Rule[Any]] = {
    **RULES,
    c.Linear: free.LongSumRule(),
    c.Implies: free.EqualityRule(),
    **dict.fromkeys((c.Regular, c.Diagram), free.StatesRule()),
    c.Member: free.MemberRule(),
    c.NoOverlap2D: free.BoxesRule(),
    c.Circuit: free.CircuitRule(),
    c.Routes: free.RoutesRule(),
}


class _UsersRule(Rule[c.Constraint]):
    def post(self, builder: Builder, constraint: c.Constraint) -> None:
        custom = REGISTERED[type(constraint)]
        run = partial(custom(constraint).run, builder.domains)
        xs = [builder.handles[x] for x in constraint.scope]
        builder.engine.post(Callback(builder.store, xs, custom.event, run))


def accepts(constraint: c.Constraint, rules: Mapping[type, Rule[Any]] = RULES) -> bool:
    if (kind := type(constraint)) in rules and kind not in REGISTERED:
        return rules[kind].accepts(constraint)
    has_rule = kind in REGISTERED or isinstance(constraint, Soft)
    return has_rule and rule_for(constraint, rules).accepts(constraint)


def rule_for(constraint: c.Constraint, rules: Mapping[type, Rule[Any]] = RULES) -> Rule[Any]:
    kind = type(constraint)
    return _UsersRule() if kind in REGISTERED else rules.get(kind) or rules[Soft]
