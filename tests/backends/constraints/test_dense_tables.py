import itertools
import random

import pytest

import cparena as cp


@pytest.mark.parametrize("seed", range(40))
def test_the_clauses_that_cpsat_gets_for_a_table_have_its_rows(seed):
    draw, m = random.Random(seed), cp.Model()
    domains = [draw.sample(range(-1, 4), draw.randint(1, 4)) for _ in range(draw.randint(1, 4))]
    xs = [m.int_var(values) for values in [*domains, [0, 1]]]
    every = set(itertools.product(*domains, [0, 1]))
    unused = draw.choice([None, *domains[0]])
    rows = {row for row in sorted(every) if row[0] != unused and draw.random() < 0.85}
    forbidden = seed % 3 == 0
    m.add(cp.Table(xs, sorted(rows), forbidden=forbidden))
    found = [tuple(solution[x] for x in xs) for solution in cp.solutions(m, "cpsat")]
    assert sorted(found) == sorted(every - rows if forbidden else rows)
