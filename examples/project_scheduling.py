"""Finish a project soonest, with four workers, where some tasks must wait for others."""

import cparena as cp

# The days that each task takes, the workers that it needs, and the tasks before it.
project: dict[str, tuple[int, int, list[str]]] = {
    "dig": (3, 3, []),
    "order": (2, 1, []),
    "walls": (5, 3, ["dig", "order"]),
    "garden": (4, 2, ["dig"]),
    "roof": (3, 2, ["walls"]),
    "wiring": (2, 1, ["walls"]),
    "paint": (2, 2, ["roof", "wiring"]),
}

m = cp.Model()
tasks = {name: m.interval_var(range(30), days, name=name) for name, (days, _, _) in project.items()}
for name, (_, _, earlier) in project.items():
    m.add(tasks[before].end <= tasks[name].start for before in earlier)
m.add(cp.Cumulative(tasks.values(), [workers for _, workers, _ in project.values()], 4))
m.minimize(cp.maximum(task.end for task in tasks.values()))

result = cp.solve(m)
print(result.status, result.objective, "days")
cp.gantt(result, tasks.values(), "project.png")
