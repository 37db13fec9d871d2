import pandas as pd

from experiments.datasets.best_known import against_best


def test_an_instance_that_keeps_its_suffix_still_has_its_best_known_value():
    runs = pd.DataFrame({"instance": ["10-93", "10-93.txt", "mine"], "objective": [3, 6, 1]})
    compared = against_best(runs.assign(problem="cars", status="feasible", sense="min"))
    assert list(compared["gap"].fillna(-1)) == [0, 100, -1]
