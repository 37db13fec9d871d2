import os
import shutil
import subprocess

import pandas as pd
import pytest

from experiments.report import load_runs
from experiments.report.page import write_report
from models import InputError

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
    assert (
        "<script>" not in page
        and "<b>" not in page
        and "http" not in page.replace("http-equiv", "")
    )
    assert f"'{FORMULA} / a" in list(pd.read_csv(out / "summary.csv")["method"])
    assert r"=SUM(A1) \& 50\% \$\textbackslash{}alpha\_\{\$" in (out / "summary.tex").read_text()
    assert (out / "wrong.csv").read_text().count("007") == 1
    for name in ("cactus", "profile", "scatter", "difference", "anytime"):
        assert (out / f"{name}.png").exists() and (out / f"{name}.pdf").exists()


@pytest.mark.slow
def test_the_page_in_a_browser(report, tmp_path):
    browser = shutil.which("chromium") or shutil.which("chromium-browser")
    if not browser:
        pytest.skip("Chromium is not on the path")
    flags = ["headless", "dump-dom", "no-first-run", "disable-gpu", "disable-quic", "disable-sync"]
    flags += ["disable-background-networking", "disable-component-update"]
    flags += ["no-sandbox"] * (os.geteuid() == 0)
    flags += [f"user-data-dir={tmp_path / 'profile'}", f"screenshot={tmp_path / 'page.png'}"]
    alone = shutil.copy(report.page, tmp_path / "alone.html")
    command = [browser, *(f"--{flag}" for flag in flags), alone.as_uri()]
    shown = subprocess.run(command, capture_output=True, text=True, timeout=120).stdout
    assert "<title>cparena report</title>" in shown
    assert "&lt;script&gt;" in shown and shown.count('<img src="data:image/png') == 5
    assert (tmp_path / "page.png").stat().st_size > 10_000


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
