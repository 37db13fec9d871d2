"""Models whose search and consistency every engine can follow exactly."""

import itertools
import random
from collections.abc import Callable
from typing import NamedTuple

from cparena.backends import Model, Phase
from cparena.backends.constraints import AllDifferent, Cardinality, Dfa, Regular, Table
from cparena.models import Source
from cparena.models.robot import PROBLEM
from cparena.models.robot.generate import generate


def queens(n: int) -> Model:
    """All solutions, with binary disequalities."""
    m = Model()
    columns = [m.int_var(range(n)) for _ in range(n)]
    for (i, x), (j, y) in itertools.combinations(enumerate(columns), 2):
        for slope in (-1, 0, 1):
            m.add(x != y + slope * (j - i))
    m.search(Phase(columns, "first-fail"))
    return m


def golomb(n: int) -> Model:
    """The shortest ruler, with one domain consistent AllDifferent over the differences."""
    m = Model()
    marks = [m.int_var([0]), *(m.int_var(range(1, n * n)) for _ in range(n - 1))]
    differences = [*marks[1:]]
    for i, j in itertools.combinations(range(1, n), 2):
        differences.append(m.int_var(range((j - i) * (j - i + 1) // 2, n * n)))
        # As two inequalities, since Choco would make the equation domain consistent.
        m.add(marks[j] - marks[i] <= differences[-1])
        m.add(marks[j] - marks[i] >= differences[-1])
    m.add(AllDifferent(differences))
    m.add(marks[1] < differences[-1])
    m.minimize(marks[-1])
    m.search(Phase(marks))
    return m


def random_tables(n: int) -> Model:
    """All solutions of n variables of 8 values, under random tables of arity 4."""
    rng, m = random.Random(0), Model()
    xs = [m.int_var(range(8)) for _ in range(n)]
    every_row = list(itertools.product(range(8), repeat=4))
    for _ in range(2 * n):
        m.add(Table(rng.sample(xs, 4), sorted(rng.sample(every_row, 1450))))
    m.search(Phase(xs, "first-fail"))
    return m


def _runs_automaton(line: list[int]) -> Dfa:
    lengths = [len(list(run)) for filled, run in itertools.groupby(line) if filled]
    word = [cell for length in lengths for cell in [1] * length + [0]][:-1]
    transitions = [(state, cell, state + 1) for state, cell in enumerate(word)]
    waits = {0, len(word), *(state + 1 for state, cell in enumerate(word) if not cell)}
    return Dfa(0, [len(word)], transitions + [(state, 0, state) for state in sorted(waits)])


def nonogram(n: int) -> Model:
    """All solutions of the clues of a random n x n picture: a Regular for each row and column."""
    rng, m = random.Random(1), Model()
    picture = [[int(rng.random() < 0.43) for _ in range(n)] for _ in range(n)]
    cells = [[m.bool_var() for _ in range(n)] for _ in range(n)]
    for i in range(n):
        m.add(Regular(cells[i], _runs_automaton(picture[i])))
        m.add(Regular([row[i] for row in cells], _runs_automaton([row[i] for row in picture])))
    m.search(Phase(itertools.chain(*cells), value="max"))
    return m


def frequency_square(clues: int) -> Model:
    """All completions of a 10 x 10 square in which each row and column holds 5 symbols twice."""
    rng, m, n = random.Random(0), Model(), 10
    rows, columns = rng.sample(range(n), n), rng.sample(range(n), n)
    places = list(itertools.product(range(n), repeat=2))
    given = set(rng.sample(places, clues))
    cells = {
        (i, j): m.int_var([(rows[i] + columns[j]) % n // 2] if (i, j) in given else range(n // 2))
        for i, j in places
    }
    twice = dict.fromkeys(range(n // 2), (2, 2))
    for i in range(n):
        m.add(Cardinality([cells[i, j] for j in range(n)], twice))
        m.add(Cardinality([cells[j, i] for j in range(n)], twice))
    m.search(Phase(cells.values(), "first-fail"))
    return m


def robot(waste: int) -> Model:
    """The automaton model as it is, on a generated arena with 3 collectors."""
    m = Model()
    instance = PROBLEM.read(Source("arena", generate(0, waste=waste, collectors=3)))
    PROBLEM.formulations["automaton"](m, instance)
    return m


class Workload(NamedTuple):
    build: Callable[[int], Model]
    smoke_size: int
    size: int


WORKLOADS = {
    "queens": Workload(queens, 8, 13),
    "golomb": Workload(golomb, 6, 10),
    "random tables": Workload(random_tables, 8, 12),
    "nonogram": Workload(nonogram, 10, 20),
    "frequency square": Workload(frequency_square, 64, 52),
    "robot automaton": Workload(robot, 4, 8),
}
