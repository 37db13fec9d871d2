import json

import pandas as pd

from cparena.experiments.datasets.best_known import BEST_KNOWN, against_best
from cparena.experiments.real_size import totals
from cparena.models.registry import get_problem
from tests.support import ROOT


def test_an_instance_that_keeps_its_suffix_still_has_its_best_known_value():
    runs = pd.DataFrame({"instance": ["10-93", "10-93.txt", "mine"], "objective": [3, 6, 1]})
    compared = against_best(runs.assign(problem="cars", status="feasible", sense="min"))
    assert list(compared["gap"].fillna(-1)) == [0, 100, -1]


def test_an_instance_with_no_best_known_value_has_its_half_but_no_gap_and_no_record():
    runs = pd.DataFrame({"instance": ["pb_200_02", "pb_200_04"], "objective": [2, 6]})
    runs = runs.assign(problem="cars", status="feasible", sense="min", part="long", model="m")
    compared = against_best(runs.assign(seed=0))
    assert list(compared["half"]) == ["held out", "held out"]
    assert list(compared["record"]) == [False, True]
    assert list(compared["gap"].isna()) == [True, False]
    table = totals(compared).fillna(-1)
    assert list(table["total"]) == [2, 6]
    assert list(table["best_known_total"]) == [-1, 7]


def test_our_records_are_valid_and_beat_the_published_values(data):
    published = pd.read_csv(BEST_KNOWN).set_index("instance")
    records = sorted((ROOT / "results/reference/routing_records/records").iterdir())
    assert records
    for record in records:
        name, known = published.loc[record.stem, ["problem", "best_known"]]
        [file] = (data / name).glob({"darp": f"{record.stem}.txt", "ptp": f"*/{record.name}"}[name])
        problem = get_problem(name)
        ours = problem.check(problem.load(file), json.loads(record.read_text()))
        assert {"darp": known - ours, "ptp": ours - known}[name] > 0.01
