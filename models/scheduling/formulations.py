"""A task is an interval, and a resource is one constraint."""

from cparena.backends import Interval, Model, total
from cparena.backends.constraints import Alternative, Cumulative, NoOverlap
from cparena.models.problem import Decoding
from cparena.models.scheduling.flexible import FlexibleShop
from cparena.models.scheduling.instance import Instance


def intervals(m: Model, instance: Instance | FlexibleShop) -> Decoding:
    if isinstance(instance, FlexibleShop):
        return _alternatives(m, instance)
    horizon = instance.horizon
    tasks = [m.interval_var(range(horizon - t.duration + 1), t.duration) for t in instance.tasks]
    makespan = m.int_var(range(horizon + 1), "makespan")
    for task, given in zip(tasks, instance.tasks, strict=True):
        m.add(task.end <= tasks[later].start for later in given.successors)
        if not given.successors:
            m.add(task.end <= makespan)
    for capacity, demands in zip(instance.capacities, instance.users(), strict=True):
        users = [tasks[number] for number in demands]
        is_machine = capacity == max(demands.values(), default=0) == 1
        m.add(NoOverlap(users) if is_machine else Cumulative(users, demands.values(), capacity))
    m.minimize(makespan)
    return Decoding(lambda value: {"starts": [value[t.start] for t in tasks]}, pessimistic=True)


def _alternatives(m: Model, shop: FlexibleShop) -> Decoding:
    """A task has an optional interval on each machine that can do it."""
    horizon = sum(min(durations.values()) for durations in shop.tasks)
    makespan, starts, choices = m.int_var(range(horizon + 1), "makespan"), [], []
    users: dict[int, list[Interval]] = {machine: [] for machine in shop.machines}
    for job in shop.jobs:
        tasks = [m.interval_var(range(horizon + 1), set(own.values())) for own in job]
        followers = [*(task.start for task in tasks[1:]), makespan]
        m.add(task.end <= later for task, later in zip(tasks, followers, strict=True))
        for task, durations in zip(tasks, job, strict=True):
            flags = {k: m.bool_var() if len(durations) > 1 else 1 for k in durations}
            options = {k: m.interval_var(task.start, durations[k], flags[k]) for k in flags}
            m.add(Alternative(task, options.values()))
            for machine, option in options.items():
                users[machine].append(option)
            starts.append(task.start)
            choices.append(total(machine * flag for machine, flag in flags.items()))
    m.add(NoOverlap(own) for own in users.values())
    m.minimize(makespan)
    return Decoding(lambda value: value[{"starts": starts, "machines": choices}], pessimistic=True)
