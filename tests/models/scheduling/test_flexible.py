import itertools
import json
import random

import pytest

from cparena.models import InputError, Source, Violation, solve_instance
from cparena.models.scheduling import PROBLEM
from tests.support import invoke

SHOP = "2 2 1.5\n2  2 1 3 2 5  1 2 2\n1  2 1 4 2 1\n"


def shortest(jobs):
    """Every choice of machines, and every way to interleave the jobs."""
    turns, best = [number for number, job in enumerate(jobs) for _ in job], []
    for order in set(itertools.permutations(turns)):
        steps = [iter(job) for job in jobs]
        for choice in itertools.product(*(next(steps[number]).items() for number in order)):
            ready, free = [0] * len(jobs), {}
            for number, (machine, duration) in zip(order, choice, strict=True):
                start = max(ready[number], free.get(machine, 0))
                ready[number] = free[machine] = start + duration
            best.append(max(ready))
    return min(best)


@pytest.mark.parametrize("seed", range(3))
def test_the_optimum_is_that_of_all_schedules(backend, seed):
    rng, first = random.Random(seed), seed % 2
    jobs = [
        [{k: rng.randint(1, 9) for k in rng.sample(range(first, first + 3), 2)} for _ in range(2)]
        for _ in range(3)
    ]
    lines = [[2, *(n for own in job for n in (2, *itertools.chain(*own.items())))] for job in jobs]
    text = "\n".join(" ".join(map(str, line)) for line in [[3, 3], *lines])
    outcome = solve_instance(PROBLEM, PROBLEM.read(Source("a.txt", text)), "intervals", backend)
    assert (outcome.status, outcome.objective) == ("optimal", shortest(jobs))


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"machines": [1, 1, 2]}, "machine 1 cannot do task 1"),
        ({"machines": [1, 2]}, "needs 3 machines"),
        ({"machines": [1, 2, 1]}, "at time 0, resource 1"),
        ({"machines": [2, 2, 1]}, "task 1 starts before task 0"),
    ],
)
def test_the_checker_names_the_fault(change, fault):
    shop, solution = PROBLEM.read(Source("a", SHOP)), {"starts": [0, 3, 0], "machines": [1, 2, 2]}
    assert PROBLEM.check(shop, solution) == 5
    with pytest.raises(Violation, match=fault):
        PROBLEM.check(shop, solution | change)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.fjs", "1 2\n1 2 0 3 2 4\n", "line 2: 2 machines cannot be numbered 0 to 2"),
        ("a.fjs", "1 2\n1 2 1 3 1 4\n", "line 2: a task of job 0 has machine 1 twice"),
        ("a.txt", "1 2 1\n1 1 3 3\n", "line 2: a machine of job 0 must be at most 2"),
        ("a.txt", "2 2\n3 1 1 5 1 0 5 1 0 5\n1 1 0\n", "line 3: the data ends early"),
        ("a.fjs", SHOP + "7", "line 4: there is more data than 2 jobs"),
        pytest.param(
            "a.fjs", "2 1\n" + ("60000" + " 1 1 1" * 60000 + "\n") * 2, "over 100,000", id="large"
        ),
    ],
)
def test_a_broken_file_gets_line_and_cause(name, text, message):
    with pytest.raises(InputError, match=message):
        PROBLEM.read(Source(name, text))


def test_the_command_line_solves_draws_and_checks_it(tmp_path):
    shop, answer, picture = (tmp_path / name for name in ("a.fjs", "a.json", "a.png"))
    shop.write_text(SHOP)
    invoke("solve", "scheduling", shop, "--out", answer, "--plot", picture)
    assert json.loads(answer.read_text())["solution"]["machines"] == [1, 2, 2] and picture.exists()
    assert "valid, objective 5" in invoke("check", "scheduling", shop, answer).stdout
