"""A flexible job shop with set-up times: through our interface, and twice for CP-SAT itself."""

from __future__ import annotations

import itertools
from random import Random
from typing import Any, NamedTuple

from cparena.backends import Deadline, Interval, Model, maximum, solve
from cparena.backends.constraints import Alternative, NoOverlap
from cparena.experiments.rivals.solvers import CpSat


class Shop(NamedTuple):
    jobs: list[list[dict[int, int]]]  # each task's duration, by machine
    setup: list[list[int]]  # from one job to another
    machines: int
    is_metric: bool

    @property
    def horizon(self) -> int:
        longest = max(map(max, self.setup))
        return sum(max(task.values()) + longest for job in self.jobs for task in job)


def random_shop(seed: int, jobs: int, is_metric: bool) -> Shop:
    """Times that are not metric break the triangle inequality, even with a task in between."""
    rng, machines = Random(seed), range(4)
    tasks = [
        [{k: rng.randint(1, 9) for k in rng.sample(machines, rng.randint(1, 3))} for _ in range(4)]
        for _ in range(jobs)
    ]
    places = [rng.randint(0, 8) for _ in tasks]
    setup = [[abs(a - b) if is_metric else rng.randint(0, 12) for b in places] for a in places]
    return Shop(tasks, setup, len(machines), is_metric)


def through_ours(shop: Shop, seconds: float) -> float | None:
    """The optimum, if it is proven in time."""
    m, ends = Model(), []
    users: list[list[tuple[int, Interval]]] = [[] for _ in range(shop.machines)]
    for number, job in enumerate(shop.jobs):
        tasks = [m.interval_var(range(shop.horizon), set(own.values())) for own in job]
        m.add(a.end <= b.start for a, b in itertools.pairwise(tasks))
        for task, durations in zip(tasks, job, strict=True):
            options = [m.interval_var(task.start, own, m.bool_var()) for own in durations.values()]
            m.add(Alternative(task, options))
            for machine, option in zip(durations, options, strict=True):
                users[machine].append((number, option))
        ends.append(tasks[-1].end)
    for own in users:
        setup = [[shop.setup[a][b] for b, _ in own] for a, _ in own]
        m.add(NoOverlap([option for _, option in own], setup=setup))
    m.minimize(maximum(ends))
    result = solve(m, "cpsat", seconds)
    return result.objective if result.status == "optimal" else None


class _Use(NamedTuple):
    job: int
    start: Any
    length: int
    chosen: Any
    interval: Any

    @property
    def end(self) -> Any:
        return self.start + self.length


def directly(shop: Shop, seconds: float, by_circuit: bool) -> float | None:
    """With a circuit for each machine, or with an order for each two tasks."""
    solver = CpSat(Deadline(seconds), 0, {})
    model, ends = solver.model, []
    users: list[list[_Use]] = [[] for _ in range(shop.machines)]
    for number, job in enumerate(shop.jobs):
        free = 0
        for durations in job:
            start, flags = solver.integer(0, shop.horizon - 1), [solver.flag() for _ in durations]
            length = solver.integer(min(durations.values()), max(durations.values()))
            model.add_exactly_one(flags)
            model.add(length == sum(map(lambda a, b: a * b, durations.values(), flags)))
            model.add(start >= free)
            free = start + length
            for (machine, own), flag in zip(durations.items(), flags, strict=True):
                interval = model.new_optional_fixed_size_interval_var(start, own, flag, "")
                users[machine].append(_Use(number, start, own, flag, interval))
        ends.append(free)
    by_pairs = _pairs if shop.is_metric else _pairs_with_detours
    add_setups = _circuit if by_circuit else by_pairs
    for uses in users:
        model.add_no_overlap([use.interval for use in uses])
        add_setups(solver, shop, uses)
    model.add_max_equality(makespan := solver.integer(0, 2 * shop.horizon), ends)
    model.minimize(makespan)
    return solver.value(makespan) if solver.solve() and solver.proved else None


def _circuit(solver: CpSat, shop: Shop, uses: list[_Use]) -> None:
    arcs = [(0, 0, solver.flag())]
    for i, use in enumerate(uses, 1):
        arcs += [(0, i, solver.flag()), (i, 0, solver.flag()), (i, i, ~use.chosen)]
    for (i, a), (j, b) in itertools.permutations(enumerate(uses, 1), 2):
        arcs.append((i, j, is_next := solver.flag()))
        solver.add(a.end + shop.setup[a.job][b.job] <= b.start).only_enforce_if(is_next)
    solver.model.add_circuit(arcs)


def _pairs(solver: CpSat, shop: Shop, uses: list[_Use]) -> None:
    for a, b in itertools.combinations(uses, 2):
        first = solver.flag()
        for early, late, order in ((a, b, first), (b, a, ~first)):
            row = solver.add(early.end + shop.setup[early.job][late.job] <= late.start)
            row.only_enforce_if(order, a.chosen, b.chosen)


def _pairs_with_detours(solver: CpSat, shop: Shop, uses: list[_Use]) -> None:
    """The whole set-up time is due unless a task that can shorten it lies in between."""
    model, numbers = solver.model, range(len(uses))
    least = [[shop.setup[a.job][b.job] for b in uses] for a in uses]
    for k, i, j in itertools.product(numbers, repeat=3):
        least[i][j] = min(least[i][j], least[i][k] + uses[k].length + least[k][j])
    before = {pair: solver.flag() for pair in itertools.permutations(numbers, 2)}
    for (i, j), order in before.items():
        a, b = uses[i], uses[j]
        model.add_bool_and(a.chosen, b.chosen).only_enforce_if(order)
        if i < j:
            model.add_bool_or(order, before[j, i], ~a.chosen, ~b.chosen)
        solver.add(a.end + least[i][j] <= b.start).only_enforce_if(order)
        if (whole := shop.setup[a.job][b.job]) == least[i][j]:
            continue
        ways = [solver.flag()]
        solver.add(a.end + whole <= b.start).only_enforce_if(ways[0])
        for k in numbers:
            if i != k != j and least[i][k] + uses[k].length + least[k][j] < whole:
                ways.append(between := solver.flag())
                model.add_bool_and(before[i, k], before[k, j]).only_enforce_if(between)
        model.add_bool_or(~order, *ways)
