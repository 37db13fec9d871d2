"""A job shop or a project, written for CP-SAT."""

from cparena.experiments.rivals.solvers import CpSat
from cparena.models import Solution
from cparena.models.scheduling import Instance


def intervals(solver: CpSat, instance: Instance) -> Solution | None:
    model, horizon = solver.model, instance.horizon
    starts = [solver.integer(0, horizon - task.duration) for task in instance.tasks]
    makespan, spans = solver.integer(0, horizon), []
    for start, task in zip(starts, instance.tasks, strict=True):
        spans.append(model.new_fixed_size_interval_var(start, task.duration, ""))
        for later in [starts[k] for k in task.successors] or [makespan]:
            model.add(start + task.duration <= later)
    for capacity, demands in zip(instance.capacities, instance.users(), strict=True):
        users = [k for k in demands if instance.tasks[k].duration]
        if capacity == max(demands.values(), default=0) == 1:
            model.add_no_overlap([spans[k] for k in users])
        else:
            model.add_cumulative([spans[k] for k in users], [demands[k] for k in users], capacity)
    model.minimize(makespan)
    return {"starts": list(map(solver.value, starts))} if solver.solve() else None
