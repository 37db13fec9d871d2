"""Each step can be done on several machines, which need time to change from one job to another."""

from itertools import pairwise

import cparena as cp

jobs = {  # each step has its hours on each machine that can do it
    "frame": [{"saw": 3, "laser": 2}, {"mill": 4, "laser": 5}, {"mill": 2}],
    "door": [{"saw": 2, "laser": 1}, {"mill": 3}, {"saw": 4, "mill": 3}],
    "shelf": [{"laser": 3, "mill": 5}, {"saw": 2}, {"laser": 2, "saw": 3}],
}
change = {("frame", "door"): 1, ("door", "frame"): 3, ("door", "shelf"): 2, ("shelf", "frame"): 1}

m, ends = cp.Model(), []
machines: dict[str, list[cp.Interval]] = {"saw": [], "mill": [], "laser": []}
for job, steps in jobs.items():
    tasks = [m.interval_var(range(40), hours.values(), name=job) for hours in steps]
    m.add(first.end <= second.start for first, second in pairwise(tasks))
    for task, hours in zip(tasks, steps, strict=True):
        options = {k: m.interval_var(task.start, n, m.bool_var(), job) for k, n in hours.items()}
        m.add(cp.Alternative(task, options.values()))
        for machine, option in options.items():
            machines[machine].append(option)
    ends.append(tasks[-1].end)
for own in machines.values():
    m.add(cp.NoOverlap(own, setup=[[change.get((a.name, b.name), 0) for b in own] for a in own]))
m.minimize(cp.maximum(ends))
print(result := cp.solve(m, "cpsat"))
cp.gantt(result, machines, "flexible_job_shop.png")
