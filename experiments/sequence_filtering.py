"""Table 3 of the sequence paper: the weakest filter's whole tree, replayed with each setting."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from time import perf_counter
from typing import Any, NamedTuple, cast

import pandas as pd

from cparena.backends import Insertions, Model
from cparena.backends.native.backend import Native
from cparena.backends.native.kernel.bits import INFINITE
from cparena.backends.native.loading.branching import insertion_brancher
from cparena.backends.native.search.depth_first import DepthFirst
from cparena.backends.native.search.sequence.insertions import InsertionBrancher
from cparena.backends.solving.session import Session
from cparena.experiments.commands.script import Settings, main
from cparena.experiments.report.tables import markdown, save_table
from cparena.models import Source
from cparena.models.ptp import PROBLEM, Instance
from cparena.models.ptp.generate import generate
from cparena.models.ptp.sequence import sequence

ALL = 10**6
# The first value of each is its base case.
SETTINGS: dict[str, list[Any]] = {
    "threshold": [0, 10, 20, ALL],
    "depth": [1, 2, 3, 6, ALL],
    "cache": [False, True],
    "load_filtering": [False, True],
}
# An easy instance has room for nearly all patients. A hard one needs a proof of who cannot go.
KINDS = {
    "easy": {"patients": 24, "vehicles": 8, "hours": 8},
    "hard": {"patients": 12, "vehicles": 2, "hours": 2},
}


class Branch(NamedTuple):
    depth: int
    decision: tuple[int, ...]
    most: int  # the cost that was still wanted, as the recording knew it
    past: int  # the index after its subtree


def _load(instance: Instance, options: dict[str, Any]) -> tuple[Native, InsertionBrancher]:
    m = Model()
    sequence(m, instance, search="dfs", start=False, **options)
    assert m.strategy is not None and m.objective is not None
    session = Session(m, "native", None, 0, {})
    session.task.objective = {x: -weight for x, weight in m.objective.linear()[0].items()}
    session.load()
    native = cast(Native, session.backend)
    native.engine.settle_root()
    return native, insertion_brancher(cast(Insertions, m.strategy.phases[0]), native.builder, 0)


def record(instance: Instance, options: dict[str, Any], failures: int) -> list[Branch] | None:
    """None if the tree has more failures."""
    native, brancher = _load(instance, options)
    log: list[tuple[int, ...]] = []
    brancher.log = log
    tree = DepthFirst(native.engine, [brancher], 0, False, ())
    tree.begin(failures)
    mosts: list[int] = []
    most, objective = INFINITE, native.driver.searchers.objective
    while tree.descend(True):
        mosts += [most] * (len(log) - len(mosts))
        objective.demand(most := objective.least() - 1)
    if tree.gave_up:
        return None
    mosts += [most] * (len(log) - len(mosts))
    pasts, open_branches = [len(log)] * len(log), list[int]()
    for index, (depth, *_) in enumerate(log):
        while open_branches and log[open_branches[-1]][0] >= depth:
            pasts[open_branches.pop()] = index
        open_branches.append(index)
    return [
        Branch(entry[0], entry[1:], b, past)
        for entry, b, past in zip(log, mosts, pasts, strict=True)
    ]


def replay(
    instance: Instance, options: dict[str, Any], branches: list[Branch]
) -> tuple[int, float]:
    """The nodes and seconds of the recorded tree, without the subtrees that this setting fails."""
    native, brancher = _load(instance, options)
    engine, index, nodes = native.engine, 0, 0
    objective = native.driver.searchers.objective
    engine.store.push()
    started = perf_counter()
    while index < len(branches):
        depth, decision, most, past = branches[index]
        engine.backtrack(depth - 1)
        engine.store.push()
        objective.demand(most)
        nodes += 1
        index = index + 1 if brancher.place(*decision) and engine.fixpoint() else past
    return nodes, perf_counter() - started


def whole_trees(
    sizes: dict[str, int], failures: int
) -> Iterator[tuple[int, Instance, dict[str, list[Branch]]]]:
    """Generated instances with each option's base tree. A seed is skipped if one is too large.

    A tree that is cut off would be replayed only where it starts, and so can show any saving.
    """
    for seed in itertools.count():
        instance, trees = PROBLEM.read(Source("generated", generate(seed, **sizes))), {}
        for option, values in SETTINGS.items():
            if (branches := record(instance, {option: values[0]}, failures)) is None:
                break
            trees[option] = branches
        else:
            yield seed, instance, trees


def replayed(instance: Instance, option: str, branches: list[Branch]) -> Iterator[dict[str, Any]]:
    values = SETTINGS[option]
    measured = [min(replay(instance, {option: v}, branches) for _ in range(2)) for v in values]
    for value, (nodes, seconds) in zip(values, measured, strict=True):
        yield {
            "option": option, "value": "all" if value == ALL else str(value).lower(),
            "nodes": nodes, "seconds": seconds, "nodes_percent": 100 * nodes / measured[0][0],
            "time_percent": 100 * seconds / measured[0][1],
        }  # fmt: skip


def experiment(settings: Settings) -> None:
    settings.refuse_grid_options(backends_too=True)
    count, failures = settings.preset.pick(
        smoke=(1, 5000), default=(40, 100_000), paper=(100, 2_000_000)
    )
    rows = [
        {"kind": kind, "instance": f"{kind}-{seed}", **row}
        for kind, sizes in KINDS.items()
        for seed, instance, trees in itertools.islice(whole_trees(sizes, failures), count)
        for option, branches in trees.items()
        for row in replayed(instance, option, branches)
    ]
    table = pd.DataFrame(rows)
    save_table(table, settings.out / "sequence_filtering")
    groups = table.groupby(["kind", "option", "value"], as_index=False, sort=False)
    medians = groups[["nodes", "nodes_percent", "time_percent"]].median()
    print(markdown(medians), settings.out / "sequence_filtering.csv", sep="\n")


if __name__ == "__main__":
    main(experiment, "sequence_filtering", __doc__)
