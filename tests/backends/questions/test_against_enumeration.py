"""Odd seeds have lazy cuts."""

import itertools
import operator

import pytest

import cparena as cp
from cparena.backends.solving import flattening
from tests.backends.questions.puzzles import Puzzle, has
from tests.support import slow

SEEDS = [range(6), slow(range(6, 30))]
# A backend that starts a program for each solve gets a part of them.
_STRIDES = {"gecode": 5, "chuffed": 5, "cbc": 3, "choco": 3}


@pytest.fixture(autouse=True)
def with_negations_left_to_lazy_cuts(monkeypatch):
    monkeypatch.setattr(flattening, "_MOST_TABULATED", 6)


def puzzles(seeds, backend, rules=2):
    return (Puzzle(seed, rules) for seed in seeds[:: _STRIDES.get(backend, 1)])


def check_answer(puzzle, result, rules, assumed, costs=(), best=min):
    solutions = puzzle.solutions(rules + assumed, costs)
    if not solutions:
        assert result.status == "infeasible"
        assert all(has(assumed, own) for own in result.core)
        assert not puzzle.solutions(rules + result.core, costs)
        return
    assert result.core is None and puzzle.point(result) in solutions
    assert result.status == ("optimal" if costs else "feasible")
    assert result.objectives == best(tuple(cost(p) for cost in costs) for p in solutions)


def ask_again_and_again(puzzle, backend, questions, **options):
    rng, rules, costs, best = puzzle.random, list(puzzle.rules), (), min
    with cp.Solver(puzzle.model, backend, **options) as solver:
        for _ in range(questions):
            if (draw := rng.random()) < 0.12:
                rules.append(puzzle.rule())
                solver.add(rules[-1])
            elif draw < 0.45:
                objectives, costs = puzzle.costs(rng.randint(1, 2))
                best = rng.choice([min, max])
                (solver.minimize if best is min else solver.maximize)(objectives)
            elif draw < 0.55:
                solver.satisfy()
                costs = ()
            assumed = [puzzle.rule() for _ in range(rng.randint(0, 3))]
            check_answer(puzzle, solver.solve(assume=assumed), rules, assumed, costs, best)
    assert len(puzzle.model.constraints) == len(puzzle.rules) and puzzle.model.objective is None


@pytest.mark.parametrize("seeds", SEEDS)
def test_a_solver_answers_each_question_as_if_it_were_the_first(backend, seeds):
    for puzzle in puzzles(seeds, backend, 1):
        ask_again_and_again(puzzle, backend, 20 if backend in ("native", "sat", "cpsat") else 4)


@pytest.mark.parametrize("seeds", [*SEEDS, [69, 588]])  # there the audit once raised false alarms
@pytest.mark.parametrize(
    "options",
    [{"check_reasons": True}, {"learning": False}, {"cuts": "outside"}, {"threads": 2}],
    ids=str,
)
def test_so_does_the_engine_in_each_of_its_modes(options, seeds):
    for puzzle in puzzles(seeds, "native", 1):
        ask_again_and_again(puzzle, "native", 5 if "threads" in options else 20, **options)


@pytest.mark.parametrize("seeds", SEEDS)
def test_one_solve_takes_assumptions_and_priorities(backend, seeds):
    for puzzle in puzzles(seeds, backend):
        assumed = [puzzle.rule() for _ in range(puzzle.random.randint(1, 4))]
        objectives, costs = puzzle.costs(3)
        puzzle.model.minimize(objectives)
        result = cp.solve(puzzle.model, backend, assume=assumed)
        check_answer(puzzle, result, puzzle.rules, assumed, costs)


@pytest.mark.parametrize("seeds", SEEDS)
def test_a_conflict_has_nothing_spare_and_a_correction_is_smallest(backend, seeds):
    for puzzle in puzzles(seeds, backend, 7):
        m, rules = puzzle.model, list({id(own): own for own in puzzle.rules}.values())
        hard, soft = rules[:1], rules[1:]
        if not puzzle.solutions(hard):
            assert cp.conflict(m, backend, hard=hard) == []
            with pytest.raises(cp.ModelError, match="no correction"):
                cp.correction(m, backend, hard=hard)
            continue
        dropped = cp.correction(m, backend, hard=hard)
        kept = [own for own in soft if not has(dropped, own)]
        assert len(kept) + len(dropped) == len(soft)
        assert puzzle.point(dropped.solution) in puzzle.solutions(hard + kept)
        larger = itertools.combinations(soft, len(kept) + 1)
        assert not any(puzzle.solutions([*hard, *some]) for some in larger)
        if dropped:
            found = cp.conflict(m, backend, hard=hard)
            assert all(has(soft, own) for own in found) and not puzzle.solutions(hard + found)
            smaller = itertools.combinations(found, len(found) - 1)
            assert all(puzzle.solutions([*hard, *some]) for some in smaller)


@pytest.mark.parametrize("seeds", SEEDS)
def test_the_front_has_each_point_that_nothing_dominates(backend, seeds):
    for puzzle in puzzles(seeds, backend, 1):
        count = puzzle.random.choice([1, 2, 2, 3])
        objectives, costs = puzzle.costs(count)
        solutions = puzzle.solutions(puzzle.rules, costs)
        points = {tuple(cost(p) for cost in costs) for p in solutions}
        dominated = {b for a in points for b in points if a != b and tuple(map(min, a, b)) == a}
        front = cp.pareto(puzzle.model, objectives, backend)
        assert front.complete and [own.objectives for own in front] == sorted(points - dominated)
        assert all(puzzle.point(own) in solutions and own.status == "optimal" for own in front)


@pytest.mark.parametrize("seeds", SEEDS)
def test_the_best_solutions_come_in_order(backend, seeds):
    for puzzle in puzzles(seeds, backend):
        rng, m = puzzle.random, puzzle.model
        (objectives, costs), maximizing = puzzle.costs(rng.choice([0, 1, 1, 2])), rng.random() < 0.5
        if costs:
            (m.maximize if maximizing else m.minimize)(objectives)
        width, best = rng.choice([2, 4]), {}
        solutions = puzzle.solutions(puzzle.rules, costs)
        rated = [(tuple(cost(p) for cost in costs), p) for p in solutions]
        for values, point in sorted(rated, reverse=maximizing):
            best.setdefault(point[:width], values)
        found = cp.best_solutions(m, 6, backend, over=puzzle.xs[:width])
        assert found.complete and [own.objectives for own in found] == list(best.values())[:6]
        assert len({puzzle.point(own)[:width] for own in found}) == len(found)
        for own in found:
            assert puzzle.point(own) in solutions
            is_best = bool(costs) and own.objectives == found[0].objectives
            assert own.status == ("optimal" if is_best else "feasible")


@pytest.mark.parametrize("seeds", SEEDS)
def test_each_diverse_solution_is_farthest_from_those_before(backend, seeds):
    for puzzle in puzzles(seeds, backend):
        solutions, width = puzzle.solutions(puzzle.rules), puzzle.random.choice([1, 3, 4])
        found = cp.diverse_solutions(puzzle.model, 4, backend, over=puzzle.xs[:width])
        points = [puzzle.point(own) for own in found]
        assert found.complete and set(points) <= set(solutions)
        assert len(found) == min(4, len({point[:width] for point in solutions}))
        for k, own in enumerate(found[1:], 1):
            before = [point[:width] for point in points[:k]]
            distances = {p: min(sum(map(operator.ne, p, q)) for q in before) for p in solutions}
            assert own.statistics["distance"] == distances[points[k]] == max(distances.values())
