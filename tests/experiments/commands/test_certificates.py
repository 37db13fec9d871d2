import json

import pytest

from tests.support import invoke, script

# Two jobs on two machines. Machine 1 has 2 + 4 of work and can start at once, so 6 is the optimum.
SHOP = "2 2\n0 3 1 2\n1 4 0 1\n"


@pytest.fixture
def solved(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "shop.txt").write_text(SHOP)

    def solve(*flags):
        return invoke("solve", "scheduling", "shop.txt", "--certificate", "a.cert", *flags)

    return solve


@pytest.mark.parametrize("flags", [[], ["--backend", "sat"]])
def test_a_solves_certificate_is_checked_alone_and_against_its_instance(solved, tmp_path, flags):
    assert json.loads(solved("--json", *flags).stdout)["certificate"] == "a.cert"
    about = "--problem", "scheduling", "--instance", "shop.txt"
    for done in (invoke("certificate", "a.cert"), invoke("certificate", "a.cert", *about)):
        assert done.exit_code == 0
        assert done.stdout.startswith("checked\nstatus     optimal\nobjective  6\nbound      6\n")
    (tmp_path / "shop.txt").write_text(SHOP.replace("0 3", "0 2"))
    done = invoke("certificate", "a.cert", *about)
    assert done.exit_code == 1 and "not about this model" in done.stdout


def test_it_exports_drat(solved, tmp_path):
    solved()
    assert invoke("certificate", "a.cert", "--drat", "for/others").exit_code == 0
    assert "p cnf" in (tmp_path / "for/others.cnf").read_text()
    assert (tmp_path / "for/others.drat").exists()


def test_each_way_to_fail_has_its_word_and_status(solved, tmp_path):
    solved()
    done = invoke("certificate", "a.cert", "--time-limit", 1e-9)
    assert (done.exit_code, done.stdout[:11]) == (1, "unfinished:")
    (tmp_path / "a.cert").write_bytes((tmp_path / "a.cert").read_bytes()[:-70])
    done = invoke("certificate", "a.cert")
    assert (done.exit_code, done.stdout[:9]) == (1, "rejected:")
    for words in (
        ["none"],
        ["a.cert", "--model", "x"],
        ["a.cert", "--time-limit", 0],
        ["a.cert", "--drt"],
    ):
        assert invoke("certificate", *words).exit_code == 2


HALVES = """
import cparena as cp

def model(m, least):
    x, y = m.int_array(2, range(99))
    m.add(x + y >= least, cp.symmetry_breaking(x <= y))
    m.minimize(x + y)
    return cp.Decoding(lambda value: {"sum": value[x + y]}, scale=2)

read, check = lambda source: int(source.text), lambda _, solution: solution["sum"] / 2
cp.register_problem(cp.Problem("halves", "", read, check, {"model": model}))
"""


def test_premises_and_the_instances_units_are_shown(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "halves.py").write_text(HALVES)
    (tmp_path / "seven").write_text("7")
    plugin = "--plugin", "halves.py"
    assert (
        "objective  3.5" in invoke("solve", "halves", "seven", "--certificate", "c", *plugin).stdout
    )
    shown = invoke("certificate", "c", "--problem", "halves", "--instance", "seven", *plugin).stdout
    assert shown.startswith("checked, but conditional") and "\npremise " in shown
    assert "bound      7 (3.5 in the instance's units)" in shown


def test_a_study_holds_a_certificate_against_its_row_in_those_units(tmp_path):
    (tmp_path / "halves.py").write_text(HALVES)
    (tmp_path / "seven").write_text("7")
    (config := tmp_path / "grid.toml").write_text(
        'problem = "halves"\nplugins = "halves.py"\ninstances = "seven"\nmodels = "model"\n'
        'backends = "native"\ntime_limit = 9\n'
    )
    assert "Certified: 1 of 1" in invoke("run", config, "--certify", "--out", tmp_path).stderr
    done = invoke("audit", tmp_path)
    assert done.exit_code == 0 and "holds only if its `premises` do" in done.stdout


def test_no_earlier_file_passes_for_one_that_was_given_up(solved, tmp_path):
    solved()
    done = solved("--certificate-limit-mb", 1e-5)
    assert done.exit_code == 0 and "objective  6" in done.stdout
    assert "no certificate was written" in done.stderr and not (tmp_path / "a.cert").exists()


@pytest.mark.parametrize(
    "flags",
    [
        ["--backend", "cpsat"], ["--certificate", "shop.txt"], ["--certificate", "."],
        ["--out", "a.cert"], ["--backend-option", "learning=false"],
        ["--certificate-limit-mb", "0"],
    ],
    ids=str,
)  # fmt: skip
def test_a_bad_request_is_refused_and_loses_no_file(solved, tmp_path, flags):
    (tmp_path / "a.cert").write_text("earlier")
    assert solved(*flags).exit_code == 2
    assert [(tmp_path / x).read_text() for x in ("shop.txt", "a.cert")] == [SHOP, "earlier"]


def test_a_script_without_a_grid_refuses_to_certify(tmp_path):
    assert script("slide_bibd", "--certify", "--out", tmp_path).returncode == 2
