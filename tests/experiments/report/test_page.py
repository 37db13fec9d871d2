import pandas as pd
import pytest

from cparena.experiments.report import load_runs, plots
from cparena.experiments.report.by_instance import Attachments, by_instance
from cparena.experiments.report.page import write_report
from cparena.experiments.report.ranking import time_parts
from cparena.models import InputError

SCRIPT = "<script>document.title='run'</script>"
FORMULA = r"=SUM(A1) & 50% $\alpha_{$"


@pytest.fixture
def report(folder):
    rows = [
        {"instance": instance, "model": model, "seconds": 1 + rank, "objective": objective}
        for instance in ("NA", "007", "<b>i</b>")
        for rank, (model, objective) in enumerate([(SCRIPT, 10), (FORMULA, 10), ("liar", 12)])
    ]
    elsewhere = [
        row | {"backend": "far", "machine": "laptop", "time_limit": 99} for row in rows[:1]
    ]
    return write_report([folder(*rows), folder(*elsewhere)])


def test_contradictions_and_warnings_come_first_and_names_stay_text(report):
    page, out = report.page.read_text(), report.page.parent
    assert len(report.wrong) == 3
    assert page.index("Wrong answers") < page.index("different machines") < page.index("Ranking")
    assert "different time limits: 10; 99" in page
    assert SCRIPT not in page and "<b>" not in page and "://" not in page
    assert f"'{FORMULA} / a" in list(pd.read_csv(out / "summary.csv")["method"])
    assert r"=SUM(A1) \& 50\% \$\textbackslash{}alpha\_\{\$" in (out / "summary.tex").read_text()
    assert (out / "wrong.csv").read_text().count("007") == 1
    for name in ("cactus", "profile", "scatter", "difference", "anytime"):
        assert (out / f"{name}.png").exists() and (out / f"{name}.pdf").exists()


def test_the_timeline_weighs_each_instance_once(folder):
    def row(instance, seed, building, solving):
        parts = {"build_seconds": building, "lowering_seconds": 0.5, "solving_seconds": solving}
        return {"instance": instance, "seed": seed, "seconds": 6} | parts

    runs = load_runs(folder(row("x", 0, 1, 2), row("x", 1, 3, 2), row("y", 0, 0, 5)))
    expected = {"building": 1, "lowering": 0.5, "solving": 3.5, "other": 1}
    assert time_parts(runs).loc["m / a"].to_dict() == expected
    bars = plots.timeline(runs).axes[0].patches
    assert [(bar.get_x(), bar.get_width()) for bar in bars] == [
        (0, 1),
        (1, 0.5),
        (1.5, 3.5),
        (5, 1),
    ]
    assert time_parts(load_runs(folder({}))).empty


def test_a_row_or_a_link_brings_no_other_file_into_the_page(folder, tmp_path):
    (tmp_path / "private.log").write_text("not for the page")
    path = folder({"key": "../../private"}, {"key": "linked", "seed": 1})
    (path / "logs").mkdir()
    (path / "logs/linked.log").symlink_to(tmp_path / "private.log")
    assert by_instance(load_runs(path), Attachments(path / "report"))["log"] == [None, None]


@pytest.mark.parametrize(
    "rows",
    [
        [{}],
        [
            {"status": "unknown", "objective": None},
            {"status": "error", "objective": None, "backend": "b"},
        ],
        [{"instance": "x"}, {"instance": "y", "backend": "b"}],
        [{"sense": "satisfy", "status": "feasible", "objective": None}, {"problem": "../q"}],
    ],
    ids=["one run", "nothing solved", "nothing in common", "two problems"],
)
@pytest.mark.slow
def test_sparse_folders_still_get_a_page(folder, rows):
    assert "Ranking" in write_report([folder(*rows)]).page.read_text()


def test_one_label_with_two_settings_is_two_methods_and_a_copy_counts_once(folder):
    first = folder({"backend_options": "{}"})
    runs = load_runs(first, first, folder({"backend_options": '{"cuts": "off"}'}))
    assert list(runs["method"]) == ["m / a (1)", "m / a (2)"]


def test_broken_and_newer_folders_are_refused(folder):
    with pytest.raises(InputError, match="line 3: seconds must be a number"):
        load_runs(folder({}, {"seconds": "fast"}))
    path = folder({})
    (path / "environment.json").write_text('{"format_version": 2}')
    with pytest.raises(InputError, match="Upgrade cparena"):
        load_runs(path)
