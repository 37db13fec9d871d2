"""`solve --out FILE.csv`, held against the solution that `--json` prints."""

import csv
import json
import re

import pytest

from cparena.models.tables import any_solution, clock_time
from tests.support import TINY, invoke, tiny_text


@pytest.fixture
def solved(tmp_path):
    def solve(problem, text=None):
        (file := tmp_path / "instance").write_text(text or tiny_text(problem), encoding="utf-8")
        out = tmp_path / "plan.CSV"
        done = invoke("solve", problem, file, "--json", "--out", out, "--time-limit", 20)
        rows = list(csv.DictReader(out.read_text("utf-8-sig").splitlines()))
        assert "--out FILE.json" in invoke("check", problem, file, out).stderr
        return json.loads(done.stdout), rows

    return solve


def test_a_dial_a_ride_plan_has_vehicle_place_and_clock_time(solved):
    result, rows = solved("darp")
    routes, times = result["solution"]["routes"], result["solution"]["times"]
    stops = [(int(row["vehicle"]), int(row["place"])) for row in rows if row["request"]]
    assert stops == [(k, stop) for k, route in enumerate(routes, 1) for stop in route]
    minutes = [60 * int(row["time"][:-3]) + int(row["time"][-2:]) for row in rows]
    assert minutes == pytest.approx([time for own in times for time in own], abs=0.5)
    assert [row["action"] for row in rows[:2]] == ["leave the depot", "pick up"]
    assert (rows[1]["on board"], rows[-1]["on board"]) == ("1", "0")


@pytest.mark.slow
def test_a_patient_is_in_the_plan_or_listed_as_not_served(solved):
    result, rows = solved("ptp")
    served = {row["patient"] for row in rows if row["vehicle"]}
    assert len(served) == result["objective"] > 0
    assert len({row["patient"] for row in rows}) == TINY["ptp"]["patients"]
    steps = [step for path in result["solution"]["paths"] for step in path["steps"]]
    assert [(x["time"].replace("h", ":"), str(x["place"])) for x in steps] == [
        (row["time"], row["place"]) for row in rows if row["vehicle"]
    ]


@pytest.mark.slow
def test_a_roster_is_by_day_and_names_stay_text(solved):
    first = tiny_text("rostering").split("SECTION_STAFF")[1]
    name = re.search(r"^([^#\s,]+),", first, re.MULTILINE)[1]
    result, rows = solved("rostering", re.sub(rf"(?m)^{name},", "=Zoë,", tiny_text("rostering")))
    assert list(rows[0])[:3] == ["employee", "day 0 Mon", "day 1 Tue"]
    assert list(rows[0].values()) == [
        "'=Zoë",
        *(x or "" for x in result["solution"]["roster"]["=Zoë"]),
    ]


@pytest.mark.slow
def test_the_other_problems(solved):
    result, rows = solved("robot")
    assert [int(row["place"]) for row in rows] == result["solution"]["route"]
    assert float(rows[-1]["distance so far"]) == pytest.approx(result["objective"])
    result, rows = solved("scheduling")
    assert max(int(row["end"]) for row in rows) == result["objective"] and len(rows) == 6
    result, rows = solved("cars")
    assert [int(row["class"]) for row in rows] == result["solution"]["sequence"]
    result, rows = solved("nurses")
    assert [[x == "" for x in [*row.values()][1:]] for row in rows] == [
        [shift == 3 for shift in row] for row in result["solution"]["roster"]
    ]
    result, rows = solved("bibd")
    assert [[*map(int, [*row.values()][1:])] for row in rows] == result["solution"]["matrix"]
    assert len(solved("flatzinc")[1]) > 0


def test_with_no_solution_no_earlier_plan_stays(solved):
    solved("bibd")
    impossible = '{"v": 3, "b": 2, "r": 2, "k": 2, "lambda": 1}'
    assert solved("bibd", impossible)[1] == [{"status": "infeasible"}]


def test_plain_values():
    assert list(map(clock_time, [0, 59.6, 485.2, 1500, -30])) == [
        "00:00", "01:00", "08:05", "25:00", "-00:30",
    ]  # fmt: skip
    rows = any_solution({"n": 3, "by": {"a": [1, 2]}, "_left_out": []})
    assert [[*row.values()] for row in rows] == [["n", 3], ["by a", 1, 2]]
