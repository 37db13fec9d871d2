"""MiniZinc files as rival models on the same data."""

from pathlib import Path

import pytest

import cparena as cp
from tests.support import invoke

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("gecode")]
MODEL = "int: n; var 0..99: x; constraint x >= 2 * n; solve minimize x;\n"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("a.mzn").write_text(MODEL)
    Path("b.mzn").write_text(MODEL.replace("2 * n", "n + n"))
    for name, n in (("small/n1", 1), ("small/n2", 2), ("large/n9", 9)):
        Path("data", name).parent.mkdir(parents=True, exist_ok=True)
        Path(f"data/{name}.dzn").write_text(f"n = {n};")
    return sorted(Path("data").rglob("*.dzn"))


def doubled(m, file):
    m.minimize(x := m.int_var(range(2 * int(file.stem[1:]), 99)))
    return {"x": x}


def test_each_model_gets_each_file_and_an_edit_repeats_only_its_runs(files):
    def call():
        runs = cp.compare([Path("a.mzn"), "b.mzn"], files, "native", best_known={"n2": 5}).runs
        return runs.set_index(["model", "instance"])

    first = call()
    assert first["objective"]["a"].to_dict() == first["objective"]["b"].to_dict()
    assert first["objective"]["a"].to_dict() == {"n9": 18, "n1": 2, "n2": 4}
    assert first["family"]["a"].tolist() == ["large", "small", "small"]
    assert first["record"]["a"].tolist() == [False, False, True]
    Path("a.mzn").write_text(f"% a comment\n{MODEL}")
    Path("b.mzn").write_text(MODEL.replace("2 * n", "max(2 * n, 3)"))
    second = call()
    assert (second["key"] == first["key"]).groupby("model").sum().to_dict() == {"a": 3, "b": 0}
    assert list(second.index[second["status"] == "wrong"]) == [("b", "n1")]
    assert "a / native found a checked solution of 2" in second["message"]["b", "n1"]


def test_they_mix_with_functions_and_get_the_checker(files):
    Path("loose.mzn").write_text(MODEL.replace("2 * n", "n"))
    models = {"f": doubled, "a": {"function": Path("a.mzn"), "free": True}, "loose": "loose.mzn"}
    check = lambda file, solution: solution["x"] >= 2 * int(file.stem[1:])  # noqa: E731
    runs = cp.compare(models, files[:1], "native", check=check).runs
    assert runs["status"].tolist() == ["optimal", "optimal", "wrong"]


def test_a_dictionary_is_data_and_a_number_is_not():
    runs = cp.compare(Path("a.mzn"), {"x/3": {"n": 3}}, "native").runs
    assert runs[["objective", "family"]].values.tolist() == [[6, "x"]]
    with pytest.raises(cp.OptionError, match="is no data for a"):
        cp.compare(Path("a.mzn"), [3])
    with pytest.raises(cp.InputError, match=r"undefined|must be defined"):
        cp.compare(Path("a.mzn"), {"bad": {"m": 3}})


def test_a_study_of_functions_keeps_its_names_when_a_file_joins(files):
    first = cp.compare(doubled, files, "native", best_known={"n2": 5}).runs
    assert first["instance"].tolist() == list(map(str, files)) and first["record"].sum() == 1
    assert first["family"].tolist() == ["large", "small", "small"]
    second = cp.compare([doubled, Path("a.mzn")], files, "native").runs
    assert set(first["key"]) < set(second["key"]) and len(cp.load("results/study").runs) == 6


@pytest.mark.parametrize("problem", ['problem = "flatzinc"', ""])
def test_from_a_config(problem):
    Path("grid.toml").write_text(f"""
        {problem}
        instances = "data/small/*.dzn"
        backends = "native"
        time_limit = 30
        models = [
            {{ mzn = "a.mzn" }},
            {{ name = "free", label = "b", mzn = "b.mzn" }},
            {{ name = "command", run = ["echo", '{{"objective": 7, "solution": {{"x": 7}}}}'] }},
        ]
    """)
    assert invoke("run", "grid.toml", "--out", "out").exit_code == 0
    study = cp.load("out")
    assert study.table().values.tolist() == [[2, 2, 7], [4, 4, 7]]
    assert study.select(model="command").runs["checked"].tolist() == [bool(problem)] * 2
