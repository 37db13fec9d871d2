"""Writes the graphs beside it: edges at random, or between points that lie close."""

import json
import math
from itertools import combinations
from pathlib import Path
from random import Random

for n in range(20, 42, 2):
    rng = Random(n)
    points = {v: (rng.random(), rng.random()) for v in range(1, n + 1)}
    pairs = list(combinations(points, 2))
    families = {
        "random": [pair for pair in pairs if rng.random() < 0.25],
        "geometric": [(a, b) for a, b in pairs if math.dist(points[a], points[b]) < 0.3],
    }
    for family, edges in families.items():
        file = Path(__file__).parent / family / f"{family[0]}{n}.json"
        file.parent.mkdir(exist_ok=True)
        file.write_text(json.dumps({"n": n, "edges": edges}, separators=(",", ":")) + "\n")
