import pytest

from cparena.models import InputError, Source, Violation, solve_instance
from cparena.models.scheduling import PROBLEM
from tests.support import known

OPTIMA = {row["file"]: int(row["makespan"]) for row in known("scheduling")}
PROJECT = "4 1\n3\n2 2 1 3\n3 2 0\n1 1 0\n0 9 0\n"


@pytest.mark.parametrize("solver", ["native", "cpsat"])
@pytest.mark.parametrize("name", ["ft06.txt", "la01.txt", "j30_1_1.rcp"])
def test_published_optima_are_proved(data, name, solver):
    outcome = solve_instance(
        PROBLEM, PROBLEM.load(data / f"scheduling/{name}"), "intervals", solver
    )
    assert (outcome.status, outcome.objective) == ("optimal", OPTIMA[name])


def test_a_project_is_known_by_its_content(backend):
    outcome = solve_instance(PROBLEM, PROBLEM.read(Source("p", PROJECT)), "intervals", backend)
    assert (outcome.status, outcome.objective) == ("optimal", 5)


@pytest.mark.parametrize(
    ("starts", "fault"),
    [
        ([0, 1, 2, 0], "at time 1, resource 0 lacks 1"),
        ([0, 2, 1, 0], "task 2 starts before task 0"),
        ([0, 2, 2], "needs 4 starts"),
        ([-2, 2, 2, 0], "below 0"),
    ],
)
def test_the_checker_names_the_fault(starts, fault):
    instance = PROBLEM.read(Source("p", PROJECT))
    assert PROBLEM.check(instance, {"starts": [0, 2, 2, 1]}) == 5
    with pytest.raises(Violation, match=fault):
        PROBLEM.check(instance, {"starts": starts})


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.txt", "# shop\n1 2\n0 3 2 4\n", "line 3: a machine of job 0 must be at most 1"),
        ("a.txt", "1 2\n0 3 1\n", "line 2: the data ends early"),
        ("a.txt", "1000 1000\n", "past the limit"),
        ("a.rcp", "2 0\n1 1 2\n1 1 1\n", "line 2: task 1 must follow itself"),
        ("a.rcp", "1 0\n1 1 2\n", "line 2: a successor of task 1 must be at most 1"),
    ],
)
def test_a_broken_file_gets_line_and_cause(name, text, message):
    with pytest.raises(InputError, match=message):
        PROBLEM.read(Source(name, text))
