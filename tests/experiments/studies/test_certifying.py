"""Optima are those of the shortest Golomb rulers, which are published."""

import random
import time
from dataclasses import replace
from pathlib import Path

import pytest

import cparena as cp
from cparena.experiments.harness import grid
from cparena.experiments.harness.certificates import errands
from tests.experiments.artifacts.support import faults, rows
from tests.support import invoke

SHORTEST = {4: 6, 5: 11, 6: 17}


def ruler(m, count, longest=None, mirrored=False):
    marks = m.int_array(count, range((longest or count**2) + 1))
    m.add(marks[0] == 0, marks[:-1] < marks[1:])
    m.add(cp.AllDifferent(marks[j] - marks[i] for j in range(count) for i in range(j)))
    if mirrored:
        m.add(cp.symmetry_breaking(marks[1] - marks[0] < marks[-1] - marks[-2]))
    m.minimize(marks[-1])
    return marks


@pytest.fixture
def compare(tmp_path):
    def run(models=ruler, instances=(5,), backends="native", **more):
        settings = {"time_limit": 20, "certify": True, "out": tmp_path} | more
        return cp.compare(models, instances, backends, **settings)

    return run


def certificate_of(row):
    return Path(row.result_folder, f"certificates/{row.key}.cert")


def test_each_solvers_optimum_gets_a_certificate_of_the_published_value(compare, tmp_path):
    study = compare(instances=[4, 5], backends=["native", "sat", "cpsat"], seeds=[0, 1])
    for row in study.runs.itertuples():
        ruler(m := cp.Model(), count := int(row.instance))
        claim = cp.check_certificate(certificate_of(row), m)
        assert (claim.status, claim.bound) == ("optimal", SHORTEST[count])
        assert (row.certificate, row.premises, row.logged) == (
            "checked",
            "",
            row.backend != "cpsat",
        )
    assert len([*(tmp_path / "certificates").iterdir()]) == 12
    page = study.report().read_text()
    for text in (repr(study), page, invoke("report", tmp_path).stderr):
        assert "Certified: 12 of 12 claims" in text
        assert "Logging certificates slowed 8 runs, of ruler / native, ruler / sat" in text
    assert "native proved it afterwards" in page and not faults(tmp_path)


def test_infeasibility_is_certified(compare):
    runs = compare({"short": {"function": ruler, "longest": 10}}, backends=["native", "cpsat"]).runs
    for row in runs.itertuples():
        assert (row.status, row.certificate) == ("infeasible", "checked")
        assert cp.check_certificate(certificate_of(row)).status == "infeasible"


def test_a_run_that_ends_early_certifies_its_bound_and_another_solvers_does_not(compare):
    runs = compare(instances=[12], backends=["native", "cpsat"], time_limit=1).runs
    ours, theirs = runs.itertuples()
    assert ours.status != "optimal" and ours.certificate == "checked"
    assert ours.bound <= cp.check_certificate(certificate_of(ours)).bound <= 85
    assert (theirs.certificate, certificate_of(theirs).exists()) == ("none", False)


def test_symmetry_breaking_is_a_premise_just_where_the_solver_got_it(compare):
    backends = ["native", {"name": "cpsat", "symmetry_breaking": False}]
    study = compare({"mirrored": {"function": ruler, "mirrored": True}}, backends=backends)
    assert list(study.runs["certificate"]) == ["checked"] * 2
    assert list(study.runs["premises"] != "") == [True, False]
    assert "Conditional: 1 of those" in study.report().read_text()


class Boaster(cp.load_backend("native")):
    """Calls its first solution optimal."""

    def search(self):
        yield next(super().search())
        return True


class Denier(cp.load_backend("native")):
    def search(self):
        return True
        yield


@pytest.mark.parametrize("liar", [Boaster, Denier])
def test_native_refutes_a_false_claim_that_no_other_run_could(compare, tmp_path, liar):
    def wasteful(m, count):
        marks = ruler(m, count)
        m.search(cp.Phase(marks[::-1], value="max"))

    [alone] = compare(wasteful, backends=liar, certify=False).runs.itertuples()
    assert alone.status in ("optimal", "infeasible") and alone.objective != SHORTEST[5]
    [row] = compare(wasteful, backends=liar).runs.itertuples()
    assert (row.status, row.certificate) == ("wrong", "rejected")
    assert row.message.endswith("with a checked solution of 11")
    assert rows(tmp_path)[0]["status"] == "wrong" and not faults(tmp_path)


def tampering(change):
    """A model whose run has this done to its result and its certificate."""

    def tampered(m, count):
        from cparena.models import solving

        def solve(*arguments, **options):
            return change(cp.solve(*arguments, **options), options.get("certificate"))

        solving.solve = solve
        return ruler(m, count)

    return tampered


def cut_short(result, file):
    file.write_bytes(file.read_bytes()[:-99])
    return result


def of_another_model(result, file):
    ruler(m := cp.Model(), 5, longest=11)
    cp.solve(m, certificate=file)
    return result


@pytest.mark.parametrize("change", [cut_short, of_another_model])
def test_a_rejected_certificate_makes_the_row_wrong(compare, change):
    study = compare(tampering(change))
    [row] = study.runs.itertuples()
    assert (row.status, row.certificate, row.solved) == ("wrong", "rejected", False)
    assert "its certificate is rejected" in row.message and "Rejected: 1" in repr(study)


@pytest.mark.slow
def test_a_sound_certificate_of_less_than_the_row_claims_is_rejected(compare):
    def boast(result, _):
        return replace(result, status=cp.Status.OPTIMAL, bound=result.objective)

    [row] = compare(tampering(boast), [11], time_limit=1).runs.itertuples()
    assert row.status == "wrong" and "it proves feasible" in row.message


def test_what_cannot_be_certified_still_runs_and_says_why(compare):
    def two_objectives(m, count):
        marks = ruler(m, count)
        m.minimize([marks[-1], marks[1]])

    runs = compare(two_objectives, backends=["native", "cpsat"]).runs
    for row in runs.itertuples():
        assert (row.status, row.objective, row.certificate) == ("optimal", 11, "none")
        assert "several" in row.certificate_note and not row.logged


def test_options_that_cannot_log_are_certified_afterwards(compare):
    [row] = compare(backends={"name": "native", "learning": False}).runs.itertuples()
    assert (row.objective, row.certificate, row.logged) == (11, "checked", False)


def test_a_run_that_gives_up_its_certificate_is_certified_afterwards(compare):
    def lose(result, file):
        file.unlink()
        return replace(result, followed=result.followed - {"certificate"})

    [row] = compare(tampering(lose)).runs.itertuples()
    assert (row.objective, row.certificate, row.logged) == (11, "checked", True)


def test_a_certificate_past_its_size_is_given_up(compare, tmp_path):
    runs = compare(backends=["native", "cpsat"], certificate_limit_mb=0.0005).runs
    assert {*zip(runs["objective"], runs["certificate"], strict=True)} == {(11, "none")}
    assert runs["certificate_note"].str.contains("no certificate").all()
    assert not [*tmp_path.glob("certificates/*")]


@pytest.mark.slow
def test_a_model_that_is_never_the_same_makes_no_solver_wrong(compare):
    def shifting(m, count):
        m.minimize(m.int_var(range(random.SystemRandom().randrange(10**6), 10**7)))

    for backend in ("native", "cpsat"):
        [row] = compare(shifting, backends=backend, name=backend).runs.itertuples()
        assert (row.status, row.certificate) == ("optimal", "none")
        assert "another each time" in row.certificate_note


def slow_to_rebuild(m, count, mark=""):
    """Its run makes the mark. Each later build takes a while, and much memory."""
    if not Path(mark).exists():
        Path(mark).write_text("")
    else:
        hoard = b"x" * 400_000_000
        time.sleep(3 + 0 * len(hoard))
    return ruler(m, count)


@pytest.mark.slow
def test_checking_is_in_no_figure_and_under_no_limit_of_the_row(compare, tmp_path):
    model = {"slow": {"function": slow_to_rebuild, "mark": str(tmp_path / "mark")}}
    [row] = compare(model, time_limit=2, memory_limit_mb=300).runs.itertuples()
    assert (row.status, row.certificate) == ("optimal", "checked") and row.certifying_seconds > 3
    assert row.seconds < 2 and row.cpu_seconds < 2 and row.peak_memory_mb < 300


def test_an_interrupted_or_unfinished_check_loses_no_run(compare, tmp_path, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    def cells(*names):
        return [[row[name] for name in names] for row in rows(tmp_path)]

    both = {"backends": ["native", "cpsat"]}
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(grid, "certify_rows", interrupt)
        compare(**both)
    measured = cells("key", "status", "seconds")
    assert cells("certificate") == [["none"]] * 2
    with monkeypatch.context() as patch:
        patch.setattr(errands, "checking_seconds", lambda _: 1e-9)
        assert compare(**both).runs["certificate_note"].str.contains("did not finish").all()
    assert set(compare(**both).runs["certificate"]) == {"none"}
    assert set(compare(**both, retry=True).runs["certificate"]) == {"checked"}
    assert cells("key", "status", "seconds") == measured and not faults(tmp_path)


def test_rows_with_and_without_certify_never_stand_for_each_other(compare, tmp_path, capsys):
    plain, logged = compare(certify=False).runs, compare().runs
    assert (plain["certificate"][0], logged["certificate"][0]) == ("", "checked")
    assert "stored already" not in capsys.readouterr().err
    assert compare(certify=False).runs["seconds"].equals(plain["seconds"])
    assert compare().runs["seconds"].equals(logged["seconds"]) and not faults(tmp_path)
    compare(certify=False, out=tmp_path / "plain")
    assert cp.load(tmp_path, tmp_path / "plain").runs["method"].nunique() == 2


@pytest.mark.slow
def test_a_config_certifies_our_problems_and_flatzinc_but_no_heuristic(tmp_path):
    (config := tmp_path / "grid.toml").write_text(
        'backends = ["native", "highs"]\ntime_limit = 1.5\ncertify = true\n'
        '[parts.robot]\nproblem = "robot"\nmodels = ["flow", "ruin-recreate"]\n'
        "generate = { waste = 3, collectors = 2 }\n"
        '[parts.fzn]\nproblem = "flatzinc"\nmodels = ["free"]\n'
        "generate = { constraints = 9, optimize = true }\n"
    )
    runs = cp.run(config, tmp_path / "out").runs.query("status != 'unsupported'")
    assert list(runs["certificate"] == "checked") == list(runs["backend"] != "heuristic")
    assert len(runs) == 5 and not faults(tmp_path / "out")


@pytest.mark.slow
def test_a_minizinc_model_is_certified(compare, tmp_path, gecode):
    (model := tmp_path / "ruler.mzn").write_text(
        'include "alldifferent.mzn"; int: n; array[1..n] of var 0..n*n: x;\n'
        "constraint x[1] = 0 /\\ forall(i in 2..n)(x[i-1] < x[i]);\n"
        "constraint alldifferent([x[j] - x[i] | i, j in 1..n where i < j]);\n"
        "solve :: int_search(x, input_order, indomain_min) minimize x[n];"
    )
    runs = compare(model, {"5": {"n": 5}}, ["native", "sat", "gecode"], out=tmp_path / "out").runs
    assert {*zip(runs["objective"], runs["certificate"], strict=True)} == {(11, "checked")}
