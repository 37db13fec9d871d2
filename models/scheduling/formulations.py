"""A task is an interval, and a resource is one constraint."""

from cparena.backends import Model
from cparena.backends.constraints import Cumulative, NoOverlap
from cparena.models.problem import Decoding
from cparena.models.scheduling.instance import Instance


def intervals(m: Model, instance: Instance) -> Decoding:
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
