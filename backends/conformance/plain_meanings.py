"""The global constraints once more, as the manual states them and on plain numbers."""

import itertools
from collections.abc import Sequence

Task = tuple[int, int, int]  # start, duration, and whether it is present


def all_different(values: Sequence[int], ignoring: Sequence[int]) -> bool:
    return all(a != b or a in ignoring for a, b in itertools.combinations(values, 2))


def one_cycle(successors: Sequence[int], may_skip: bool) -> bool:
    nodes = range(len(successors))
    if sorted(successors) != list(nodes):
        return False
    members = {node for node in nodes if successors[node] != node or not may_skip}
    reached = set(sorted(members)[:1])
    for _ in nodes:
        reached |= {successors[node] for node in reached}
    return reached == members


def inverse(f: Sequence[int], g: Sequence[int]) -> bool:
    is_permutation = sorted(f) == list(range(len(f)))
    return is_permutation and list(g) == [f.index(j) for j in range(len(f))]


def bin_packing(bins: Sequence[int], sizes: Sequence[int], loads: Sequence[int]) -> bool:
    held = [sum(s for b, s in zip(bins, sizes, strict=True) if b == k) for k in range(len(loads))]
    return all(0 <= b < len(loads) for b in bins) and held == list(loads)


def no_overlap(boxes: Sequence[Sequence[Task]], strict: bool) -> bool:
    """A box has a task for each dimension."""
    counted = [b for b in boxes if all(there and (strict or length) for _, length, there in b)]
    return not any(
        all(s < t + e and t < s + d for (s, d, _), (t, e, _) in zip(a, b, strict=True))
        for a, b in itertools.combinations(counted, 2)
    )


def cumulative(tasks: Sequence[Task], demands: Sequence[int], capacity: int) -> bool:
    uses = [(s, s + d, need) for (s, d, there), need in zip(tasks, demands, strict=True) if there]
    times = [0, *(time for start, end, _ in uses for time in (start - 1, start, end))]
    loads = (sum(need for start, end, need in uses if start <= t < end) for t in times)
    return capacity >= 0 and all(load <= capacity for load in loads)
