"""Objectives in order of priority, in a study."""

import pandas as pd
import pytest

import cparena as cp
from cparena.models import InputError


def careful(m, n):
    x, y = m.int_array(2, range(n + 1))
    m.add(x + y >= n + 1)
    m.minimize([x, 0.5 * y, -y])
    return x, y


def slack(m, n):
    x, y, z = m.int_array(3, range(n + 2))
    m.add(x == 1, y == n + 1, z == 0)
    m.minimize([x, 0.5 * y, -y])
    return x, y


def test_rows_hold_all_objectives_and_the_later_ones_refute_a_false_optimum(tmp_path):
    study = cp.compare([careful, slack], [3, 4], ["native", "cpsat"], 30, out=tmp_path)
    runs = study.runs.set_index(["model", "backend", "instance"]).sort_index()
    assert runs.loc[("careful", "cpsat"), "objectives"].tolist() == ["[1, 1.5, -3]", "[1, 2.0, -4]"]
    assert set(runs.loc["careful", "status"]) == {"optimal"}
    assert set(runs.loc["slack", "status"]) == {"wrong"}
    assert (
        runs.loc["slack", "message"].iloc[0].startswith("it claimed the optimum [1, 2.0, -4], but")
    )
    assert "<strong>1, 1.5, -3</strong>" in study.table().to_html()
    assert "by all objectives" in study.report().read_text()


def test_a_checker_may_give_all_objectives(tmp_path):
    def measure(_, solution):
        return solution[0], solution[1] / 2, -solution[1]

    for check, status in ((measure, "optimal"), (lambda *own: [*measure(*own)[:2], 0], "wrong")):
        study = cp.compare(careful, [3], "native", check=check, out=tmp_path / status)
        assert study.runs["status"].tolist() == [status]


def stored(folder, sense, answers):
    rows = [
        {
            "problem": "p", "instance": f"i{k}", "model": model, "backend": "b", "seed": 0,
            "status": "feasible", "objective": own[0], "bound": None, "seconds": 1, "sense": sense,
            "time_limit": 1, "objectives": str(own) * (len(own) > 1),
        }
        for k in range(8)
        for model, own in answers.items()
    ]  # fmt: skip
    pd.DataFrame(rows).to_csv(folder / "runs.csv", index=False)
    return cp.load(folder)


@pytest.mark.parametrize("sense", ["min", "max"])
def test_every_ranking_follows_the_priorities(tmp_path, sense):
    best_first = {"z": [5, 7, 9], "y": [5, 7, 10], "x": [5, 8, 1], "w": [6, 1, 1]}
    sign = 1 if sense == "min" else -1
    study = stored(tmp_path, sense, {k: [sign * v for v in own] for k, own in best_first.items()})
    for measure in ("time", "objective"):
        summary = study.summary(measure=measure)[1:]
        assert [own[0] for own in summary["method"]] == list(best_first)
    assert summary["place"].tolist() == [1, 2, 3, 4] and summary["score"].tolist() == [24, 16, 8, 0]
    assert study.pairs("objective")["losses"].tolist() == [8] * 6
    assert study.table().layout.flags["best"].sum().tolist() == [0, 0, 0, 8]
    assert "its mean place is 1 against 2" in " ".join(study.findings())


def test_a_method_with_one_objective_ties_and_is_named(tmp_path):
    study = stored(tmp_path, "min", {"one": [5], "two": [5, 7]})
    assert study.pairs("objective")["ties"].tolist() == [8]
    assert any(own.startswith("one / b had fewer objectives") for own in study.warnings())
    with pytest.raises(InputError, match="lists of numbers"):
        stored(tmp_path, "min", {"two": [5, "seven"]})
