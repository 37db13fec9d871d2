"""Colours a graph again and again, the vertices with the most neighbours first."""

import json
import random
import sys
from pathlib import Path

graph = json.loads(Path(sys.argv[1]).read_text())
rng, noise = random.Random(sys.argv[2]), float(sys.argv[3])
neighbours: dict[int, set[int]] = {v: set() for v in range(1, graph["n"] + 1)}
for a, b in graph["edges"]:
    neighbours[a].add(b)
    neighbours[b].add(a)

best = graph["n"] + 1
for rounds in range(1, 5001 if noise else 2):
    colour = dict.fromkeys(neighbours, 0)
    for v in sorted(neighbours, key=lambda v: -len(neighbours[v]) * (1 + noise * rng.random())):
        taken = {colour[w] for w in neighbours[v]}
        colour[v] = next(c for c in range(1, graph["n"] + 1) if c not in taken)
    if max(colour.values()) < best:
        best, solution = max(colour.values()), {"colour": list(colour.values())}
        print(json.dumps({"objective": best, "solution": solution, "rounds": rounds}))
