"""The manual's `python` and `sh` blocks run, and its figures are those of the reference results."""

import doctest
import itertools
import re
import runpy
import subprocess
import sys
from pathlib import Path

import pytest

from docs.update import PAGES, filled
from tests.support import ROOT, environment

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)


@each_page
@pytest.mark.slow
def test_the_code_and_the_commands_run(page, tmp_path):
    (tmp_path / "results").mkdir()
    for shared in ("examples", "results/reference"):
        (tmp_path / shared).symlink_to(ROOT / shared)
    settings = environment()
    settings["PATH"] = f"{Path(sys.executable).parent}:{settings['PATH']}"
    blocks = re.findall(r"^```(python|sh)\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)
    for language, group in itertools.groupby(blocks, key=lambda block: block[0]):
        codes = [code for _, code in group]
        each_apart = f"for code in {codes!r}: exec(code, {{'__name__': '__main__'}})"
        python = [sys.executable, "-c", each_apart]
        command = python if language == "python" else ["bash", "-ec", "\n".join(codes)]
        done = subprocess.run(command, cwd=tmp_path, env=settings, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr


def test_the_questions_have_the_answers_that_their_page_shows(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    roster = runpy.run_path(str(ROOT / "examples/small_roster.py"))
    failed, tried = doctest.testfile(str(ROOT / "docs/questions.md"), False, globs=roster)
    assert tried > 10 and not failed


@each_page
def test_the_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!http)([^)#]+)", page.read_text())
    assert [link for link in links if not (page.parent / link).exists()] == []


@each_page
def test_the_tables_match_the_results_and_the_code(page):
    assert filled(page.read_text()) == page.read_text(), "run `make docs`"


def test_the_manual_stays_short():
    manual = [page for page in PAGES if page.name != "CONTRIBUTING.md"]
    assert len(manual) <= 1 + 31
    assert sum(len(page.read_text().split()) for page in manual) <= 30_000
