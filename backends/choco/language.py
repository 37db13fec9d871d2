"""Choco's own constraints for arithmetic, tasks, cycles and bins."""

from __future__ import annotations

from typing import Any

from cparena.backends import constraints as c
from cparena.backends.choco.variables import Variables

MAX_SPAN = 2**15  # Choco's tables, automata and counts index arrays by value


def accepts(constraint: c.Constraint) -> bool:
    match constraint:
        case c.Times() | c.Max() | c.Min():
            return True
        case c.Div() | c.Mod():
            return constraint.is_natural
        case c.NoOverlap():  # as a cumulative, which lets a task of length 0 lie anywhere
            return not constraint.strict or all(span.length.low for span in constraint.spans)
        case c.TaskCumulative():
            return constraint.is_natural
        case c.NoOverlap2D():
            spans = [span for box in constraint.boxes for span in box]
            return all(span.active.is_true and span.length.low for span in spans)
        case c.BinPacking():
            return bool(constraint.bins and constraint.loads) and min(constraint.sizes) > 0
        case c.NValues() | c.Tour() | c.SubCircuit() | c.Inverse():
            ends = [end for x in constraint.scope for end in (x.low, x.high)]
            return bool(ends) and max(ends) - min(ends) < MAX_SPAN
    return False


def build(constraint: c.Constraint, target: Variables) -> Any:
    model, own = target.model, target.distinct
    match constraint:
        case c.Times() if constraint.x is constraint.y:
            return model.square(*own([constraint.z, constraint.x]))
        case c.Times():
            return model.times(*own(constraint.scope))
        case c.Div():
            return model.div(*own(constraint.scope))
        case c.Mod():
            return model.mod(*own(constraint.scope))
        case c.Max() | c.Min():
            *xs, z = own(constraint.scope)
            return (model.max if constraint.sign > 0 else model.min)(z, xs)
        case c.NValues():
            *xs, count = own(constraint.scope)
            return model.n_values(xs, count)
        case c.NoOverlap():
            one = model.intvar(1)
            return _cumulative(target, [(span, one) for span in constraint.spans], one)
        case c.TaskCumulative():
            *demands, capacity = own(
                [*(demand for _, demand in constraint.uses), constraint.capacity]
            )
            model.arithm(capacity, ">=", 0).post()
            uses = [
                (span, demand) for (span, _), demand in zip(constraint.uses, demands, strict=True)
            ]
            return _cumulative(target, uses, capacity)
        case c.NoOverlap2D():
            xs = own(
                x
                for across, down in constraint.boxes
                for x in (across.start, down.start, across.length, down.length)
            )
            return model.diff_n(*(xs[k::4] for k in range(4)))
        case c.BinPacking():
            xs, count = own(constraint.scope), len(constraint.bins)
            return model.bin_packing(
                _within(model, xs[:count], len(xs) - count), constraint.sizes, xs[count:]
            )
        case c.Inverse():
            size = len(constraint.f)
            xs = _within(model, own(constraint.scope), size)
            return model.inverse_channeling(xs[:size], xs[size:])
    xs = _within(model, own(constraint.scope), len(constraint.scope))
    if isinstance(constraint, c.Tour):
        return model.circuit(xs)
    return model.sub_circuit(xs, 0, model.intvar(0, len(xs)))


def _within(model: Any, xs: list[Any], size: int) -> list[Any]:
    """Copies that can only index `size` places, since Choco takes that for granted."""
    copies = [model.intvar(0, size - 1, bounded_domain=False) for _ in xs]
    for x, copy in zip(xs, copies, strict=True):
        model.arithm(x, "=", copy).post()
    return copies


def _cumulative(target: Variables, uses: list[tuple[c.Span, Any]], capacity: Any) -> Any:
    """A task that is not active has the height 0."""
    model, tasks, heights = target.model, [], []
    starts = target.distinct(span.start for span, _ in uses)
    for (span, demand), start in zip(uses, starts, strict=True):
        if span.length.size == 1:
            tasks.append(model.task(start, span.length.low))
        else:
            tasks.append(model.task(start, *target.distinct([span.length, span.end_variable])))
        height = demand
        if not span.active.is_true:
            height = model.intvar(0, demand.get_ub())
            model.times(target.literal(span.active), demand, height).post()
        heights.append(height)
    return model.cumulative(tasks, heights, capacity)
