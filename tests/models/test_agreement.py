"""Every formulation of every problem on every backend."""

import io

import pytest
from matplotlib.figure import Figure

from cparena.backends import Unsupported
from cparena.models import Source, get_problem, solve_instance
from tests.support import ROOT, TINY, tiny_text

HEURISTICS = {"ffpa", "greedy", "ruin-recreate", "local-search", "column-generation"}
ROUTING = {"robot", "darp", "ptp"}


@pytest.mark.parametrize("name", TINY)
def test_exact_models_agree_and_heuristics_claim_no_false_proof(name, backend):
    problem = get_problem(name)
    instance = problem.read(Source(name, tiny_text(name)))
    expected = solve_instance(problem, instance, next(iter(problem.formulations)), "native")
    assert expected.status == ("feasible" if problem.sense == "satisfy" else "optimal")
    for model in problem.formulations:
        if model in HEURISTICS and backend != "native":
            with pytest.raises(Unsupported, match="`native`"):
                solve_instance(problem, instance, model, backend)
        elif model in HEURISTICS:
            outcome = solve_instance(
                problem, instance, model, backend, 2 if model == "ffpa" else None
            )
            best = expected.objective or 0
            assert outcome.bound is None if name in ROUTING else (outcome.bound or 0) <= best
            assert outcome.status == (
                "optimal" if outcome.bound == outcome.objective else "feasible"
            )
            loss = (outcome.objective - best) * (-1 if problem.sense == "max" else 1)
            assert loss >= -expected.tolerance
        else:
            # With no start, so that the backend itself has to find the solution.
            options = {"start": False} if name in ("ptp", "rostering") else {}
            outcome = solve_instance(problem, instance, model, backend, None, 0, options)
            if model in problem.senses:
                assert (outcome.status, outcome.objective) == ("optimal", 0)
            else:
                assert outcome.status == expected.status, model
                assert outcome.objective == pytest.approx(
                    expected.objective, abs=expected.tolerance
                ), model


def test_the_manual_lists_the_declined_pairs():
    declined = (ROOT / "docs/backends.md").read_text().split("## Declined")[1]
    assert all(f"`{model}`" in declined for model in HEURISTICS)


@pytest.mark.parametrize("name", [name for name in TINY if name != "flatzinc"])
@pytest.mark.slow
def test_each_problem_is_drawn_with_and_without_a_solution(name):
    problem = get_problem(name)
    instance = problem.read(Source(name, tiny_text(name)))
    outcome = solve_instance(problem, instance, *problem.choose(instance, None, None))
    pictures = []
    for solution in (None, outcome.solution):
        problem.draw(instance, solution, figure := Figure(layout="constrained"))
        figure.savefig(picture := io.BytesIO(), format="raw", dpi=40)
        pictures.append(picture.getvalue())
    assert pictures[0] != pictures[1]
