"""Each verdict of the manual follows from its row, and each row from enough stored runs."""

import json
import math
import re

import pandas as pd
import pytest
from scipy.stats import binomtest

from docs.fillers.stored import FILLERS, REFERENCE
from docs.fillers.verdicts import Claim, Unfounded, judged, of_methods, of_ratios
from docs.update import PAGES

ROW = re.compile(r"\| (\d+) \| [^|]+ \| (\S+) to (\S+) \| ([<>]) (\S+) \| \*\*([a-z ]+)\*\* \|$")


@pytest.mark.parametrize("name", ["robot", "slide", "soft", "sequences", "engine"])
def test_the_word_of_a_verdict_follows_from_its_printed_interval(name):
    [page] = (own for own in PAGES if own.stem == name)
    lines = [line for line in page.read_text().splitlines() if re.search(r"\*\* \|$", line)]
    assert len(lines) >= 7
    for line in lines:
        count, low, high, sign, limit, word = ROW.search(line.replace("∞", "inf")).groups()
        low, high, limit = float(low), float(high), float(limit)
        inside, outside = (
            (low > limit, high <= limit) if sign == ">" else (high < limit, low >= limit)
        )
        assert word == ("yes" if inside else "no" if outside else "not decided"), line
        assert int(count) >= (1 if word == "not decided" else 6), line


def test_no_page_has_a_claim_that_is_judged_by_hand():
    for page in PAGES:
        typed = re.sub(r"<!-- (\w+) -->.*?<!-- /\1 -->", "", page.read_text(), flags=re.DOTALL)
        assert not re.search(r"^\|[^|]*\bclaim\b[^|]*\|[^|]*\|\n\|-", typed, re.MULTILINE), page


def test_the_robots_verdicts_agree_with_a_sign_test_on_the_plain_csv():
    runs = pd.read_csv(REFERENCE / "robot/runs.csv").query("collectors == 5 and waste >= 5")
    runs["seconds"] = runs["seconds"].where(runs["status"] == "optimal", math.inf)
    table = FILLERS["robot_verdicts"]().tail(5).set_index("measured")
    for backend, own in runs.groupby("backend"):
        times = own.pivot(index="instance", columns="model", values="seconds")
        wins, losses = (times.flow < times.automaton).sum(), (times.flow > times.automaton).sum()
        is_clear = binomtest(wins, wins + losses).pvalue <= 0.05 / 5
        word = "not decided" if not is_clear else "yes" if wins > losses else "no"
        assert table["verdict"][f"`{backend}`"] == f"**{word}**"


def word_for(*samples, needs="> 1", any_one=False):
    tests = {str(k): of_ratios(pd.Series(own)) for k, own in enumerate(samples)}
    return judged(Claim("", needs, {"": tests}, any_one))["verdict"].item().strip("*")


def test_a_claim_of_several_tests_needs_them_all_or_one():
    above, below, mixed = [2] * 10, [0.5] * 10, [2, 0.5] * 5
    assert [word_for(own) for own in (above, below, mixed)] == ["yes", "no", "not decided"]
    assert word_for(below, needs="< 1") == "yes"
    assert word_for(above, mixed) == "not decided" and word_for(above, mixed, below) == "no"
    assert word_for(above, below, any_one=True) == "yes"
    assert word_for(mixed, below, any_one=True) == "not decided"
    assert word_for([2] * 6) == "yes" and word_for([2] * 6, [2] * 6) == "not decided"
    assert word_for([1.0001] * 10) == "not decided"  # a reader would see "1 to 1.01"


@pytest.mark.parametrize(
    ("seeds", "generated", "solved", "fault"),
    [([0], False, True, "one seed"), ([0, 1], True, False, "no instance"),
     ([0], True, True, None), ([0, 1], False, True, None)],
)  # fmt: skip
def test_one_seed_or_nothing_but_time_outs_bears_no_verdict(
    tmp_path, seeds, generated, solved, fault
):
    (tmp_path / "config.json").write_text(json.dumps({"generate": [{"count": 8}] * generated}))
    runs = pd.DataFrame(
        {
            "instance": instance, "seed": seed, "method": method, "time": time, "solved": solved,
            "status": "optimal" if solved else "unknown", "result_folder": str(tmp_path),
        }
        for instance in "abcdefgh"
        for seed in seeds
        for method, time in (("slow", 3), ("quick", 1))
    )  # fmt: skip

    def table():
        return judged(Claim("", "> 1", {"": of_methods(runs, "method", "time")("slow", "quick")}))

    if fault is None:
        assert table()[["median", "verdict"]].to_numpy().tolist() == [["3", "**yes**"]]
    else:
        with pytest.raises(Unfounded, match=fault):
            table()
