"""A user's models and checker."""

from pathlib import Path

import cparena as cp


def ruler(m, file):
    count = int(file.read_text())
    longest = count ** int(Path("data/power.txt").read_text())  # only a run reads this
    marks = m.int_array(count, range(longest))
    m.add(marks[0] == 0, marks[:-1] < marks[1:])
    m.add(cp.AllDifferent(marks[j] - marks[i] for j in range(count) for i in range(j)))
    m.minimize(marks[-1])
    return {"marks": marks}


def check(file, solution):
    marks, count = solution["marks"], int(file.read_text())
    assert len({b - a for a in marks for b in marks if a < b}) == count * (count - 1) // 2
    return max(marks)
