"""Each job visits machines in its own order, and a machine does one task at a time."""

from itertools import pairwise

import cparena as cp

jobs = {
    "frame": [("saw", 3), ("drill", 2), ("paint", 4)],
    "door": [("saw", 2), ("paint", 3), ("drill", 4)],
    "shelf": [("drill", 4), ("saw", 3), ("paint", 1)],
}
horizon = sum(hours for steps in jobs.values() for _, hours in steps)

m = cp.Model()
machines: dict[str, list[cp.Interval]] = {"saw": [], "drill": [], "paint": []}
ends = []
for job, steps in jobs.items():
    tasks = [m.interval_var(range(horizon), hours, name=job) for _, hours in steps]
    m.add(first.end <= second.start for first, second in pairwise(tasks))
    for task, (machine, _) in zip(tasks, steps, strict=True):
        machines[machine].append(task)
    ends.append(tasks[-1].end)
m.add(cp.NoOverlap(tasks) for tasks in machines.values())
m.minimize(cp.maximum(ends))

result = cp.solve(m)
print(result.status, result.objective, "hours")
cp.gantt(result, machines, "job_shop.png")
