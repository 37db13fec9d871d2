"""The report in a real browser, as a file with no server."""

import os
import shutil

import pytest
from selenium import webdriver
from selenium.webdriver.support.select import Select

from cparena.experiments.report.page import write_report

pytestmark = pytest.mark.slow
MARKUP = "</script><img src=x onerror=\"document.title='run'\">"


@pytest.fixture
def browser(tmp_path):
    program, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if not (program and driver):
        pytest.skip("it needs a browser: apt install chromium chromium-driver")
    options = webdriver.ChromeOptions()
    options.binary_location = program
    flags = ["headless", "no-first-run", "disable-gpu", "disable-quic", "disable-sync"]
    flags += ["disable-background-networking", "disable-component-update", "disable-dev-shm-usage"]
    flags += ["host-resolver-rules=MAP * ~NOTFOUND"]  # it would look up its maker's hosts
    flags += ["no-sandbox"] * (os.geteuid() == 0) + [f"user-data-dir={tmp_path / 'profile'}"]
    for flag in flags:
        options.add_argument(f"--{flag}")
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as session:
        yield session


def find(browser, selector):
    return browser.find_elements("css selector", f".by-instance {selector}")


def column(browser, number):
    return [cell.text for cell in find(browser, f"td:nth-child({number})")]


def test_the_table_sorts_filters_and_opens_a_run(browser, folder, tmp_path):
    times = {"i10": 2, "i9": 9.5, MARKUP: 0.25}
    path = folder(
        *({"instance": name, "seconds": s, "key": f"a{s}"} for name, s in times.items()),
        {"instance": "i10", "backend": "b", "status": "feasible", "objective": 12, "seconds": 10},
        {"instance": "i9", "backend": "b", "seconds": 3, "build_seconds": 1},
        {"instance": "i9", "backend": "b", "seconds": 4, "seed": 1},
    )
    for name, text in (("solutions/a2.json", "[3, 1, 2]"), ("logs/a2.log", MARKUP)):
        (path / name).parent.mkdir()
        (path / name).write_text(text)
    browser.get(shutil.copy(write_report([path]).page, tmp_path / "alone.html").as_uri())
    assert browser.execute_script("return [...document.images].map(x => x.width > 0)") == [True] * 7
    assert column(browser, 1) == [MARKUP, "i9", "i10"]
    assert column(browser, 3) == ["", "3.5", "feasible"]

    for expected in (["0.25", "2", "9.5"], ["9.5", "2", "0.25"]):
        find(browser, "th button")[1].click()
        assert column(browser, 2) == expected
    find(browser, "input")[0].send_keys("I")
    Select(find(browser, ".kind")[0]).select_by_value("open")
    Select(find(browser, ".measure")[0]).select_by_visible_text("objective")
    assert [cell.text for cell in find(browser, "td")] == ["i10", "10", "12"]
    find(browser, "td button")[0].click()
    assert [text.text for text in find(browser, "pre")] == ["[3, 1, 2]", MARKUP]
    find(browser, "input")[0].send_keys("9")
    assert column(browser, 1) == []
    assert browser.title == "cparena report" and browser.get_log("browser") == []


def test_a_long_table_grows_and_a_large_log_is_a_link(browser, folder):
    path = folder(*({"instance": f"i{n}", "key": f"k #{n}"} for n in range(60)))
    (path / "logs").mkdir()
    (path / "logs/k #0.log").write_text("long " * 20_000)
    browser.get(write_report([path]).page.as_uri())
    assert len(find(browser, "tbody tr")) == 50
    find(browser, ".more")[0].click()
    assert len(find(browser, "tbody tr")) == 60
    find(browser, "td button")[0].click()
    assert find(browser, "pre") == []
    assert find(browser, "a")[0].get_attribute("href") == (path / "logs/k #0.log").as_uri()
