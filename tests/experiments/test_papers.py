"""The parts of the papers' experiments on which their verdicts rest."""

import itertools
import json
import re
import runpy
from contextlib import suppress

import pandas as pd
import pytest

from cparena.backends import Model
from cparena.experiments import sequence_filtering as filtering
from cparena.experiments.slide_nurses import by_order, paper_table
from cparena.experiments.soft_examples import patterns
from cparena.models import Source, Violation, nurses, solve_instance


@pytest.fixture
def soft_problems(monkeypatch):
    found = {}
    monkeypatch.setattr("cparena.models.register_problem", lambda p: found.update({p.name: p}))
    runpy.run_module("cparena.experiments.soft_examples.plugin")
    return found


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("name", "values"), [("duties", 4), ("patterns", 3), ("teams", 6)])
def test_both_forms_of_a_soft_example_find_the_least_cost(soft_problems, name, values, seed):
    problem = soft_problems[name]
    sizes = {"people": 4, "periods": 3, "values": values, "choices": 2}
    wishes, costs = problem.read(Source("a", problem.generate_text(seed, sizes))), []
    for plan in itertools.product(*(itertools.product(*own) for own in wishes)):
        with suppress(Violation):
            costs.append(problem.check(wishes, {"plan": plan}))
    for encoding, backend in itertools.product(("auto", "decomposition"), ("native", "cpsat")):
        run = solve_instance(problem, wishes, "soft", backend, 60, 0, {"encoding": encoding})
        assert run.status == ("optimal" if costs else "infeasible")
        assert run.objective == min(costs, default=None)


def test_a_soft_example_refuses_a_plan_against_the_wishes(soft_problems):
    for problem in soft_problems.values():
        with pytest.raises(Violation, match="person 2"):
            problem.check([[[0, 1]], [[0, 2]]], {"plan": [[0], [1]]})


def test_a_healthy_row_is_what_its_words_say():
    healthy = re.compile(r"((11?1|22?2)?00?0(?!0))*(11?1|22?2)?")
    words = list(itertools.product(range(3), repeat=7))
    accepted = [word for word in words if healthy.fullmatch("".join(map(str, word)))]
    assert accepted == [word for word in words if patterns.HEALTHY.accepts(word)]
    for word in words[::37]:
        nearest = min(sum(a != b for a, b in zip(word, own, strict=True)) for own in accepted)
        assert patterns.cost([word]) == nearest


@pytest.mark.parametrize(("order", "keeps_the_days"), [("random", True), ("scattered", False)])
def test_only_the_scattered_order_leaves_the_day(order, keeps_the_days):
    ward = nurses.Instance(5, ((0, 0, 0, 0),) * 6)

    def cells(**options):
        nurses.PROBLEM.formulations["decomp"](m := Model(), ward, **options)
        numbers = {x: number for number, x in enumerate(m.variables)}
        return [numbers[x] for x in m.strategy.phases[0].variables]

    day = {cell: place // ward.nurses for place, cell in enumerate(cells())}
    drawn = cells(order=order, frequency=0.5)
    assert drawn != cells() and sorted(drawn) == sorted(day)
    assert ([day[cell] for cell in drawn] == sorted(day.values())) == keeps_the_days
    assert cells(order=order, frequency=0) == cells()


def test_the_nurses_table_pairs_runs_by_the_seed_of_their_order():
    failures = {("decomp", 0): 10, ("decomp", 1): None, ("slide", 0): 2, ("slide", 1): 100}
    runs = pd.DataFrame(
        {
            "model": (label := f"{model} order=scattered order_seed={seed}"), "method": label,
            "model_options": json.dumps({"order": "scattered", "order_seed": seed}), "seed": 0,
            "backend": "native", "nurses": 25, "instance": "a", "solved": count is not None,
            "failures": count, "seconds": 1,
        }
        for (model, seed), count in failures.items()
    )  # fmt: skip
    table = paper_table(runs)[["model", "solved", "failures1", "failures2"]]
    assert table.to_numpy().tolist() == [["decomp", 1, 10, 10], ["slide", 2, 2, 51]]


def test_two_orders_under_one_label_stay_two_methods():
    options = [{"order": "lex"}, *({"order": "scattered", "order_seed": k} for k in (0, 1))]
    labels = ["decomp", "decomp order_seed=0", "decomp order_seed=1"]
    runs = pd.DataFrame({"model": labels, "method": labels, "seed": 0})
    methods = by_order(runs.assign(model_options=list(map(json.dumps, options))))["method"]
    assert list(methods) == ["decomp, lex", "decomp, scattered", "decomp, scattered"]


def test_only_whole_trees_are_replayed():
    _, instance, trees = next(filtering.whole_trees(filtering.KINDS["hard"], 2000))
    assert filtering.record(instance, {"depth": 1}, 10**6) == trees["depth"]
    assert filtering.record(instance, {"depth": 1}, 20) is None
    assert filtering.replay(instance, {"depth": 1}, trees["depth"])[0] == len(trees["depth"])
