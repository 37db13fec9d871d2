import pytest
import typer

from cparena.experiments.commands import campaign
from cparena.experiments.commands.catalogue import GRIDS
from cparena.experiments.commands.script import CONFIGS, Preset
from cparena.experiments.harness.config import ConfigFile
from tests.support import ROOT

NAMES = ["slide_bibd", "robot_scale", "scheduling"]


def test_it_covers_every_stored_folder():
    stored = {path.name for path in (ROOT / "results/reference").iterdir()}
    assert stored == set(campaign.jobs_by_folder(Preset.REFERENCE))


def test_no_stored_config_names_a_path_of_its_machine():
    configs = list((ROOT / "results/reference").rglob("config.json"))
    assert configs and [path for path in configs if '"/' in path.read_text()] == []


def test_every_config_has_the_size_that_it_is_run_with():
    grids = {(grid.config, grid.preset) for grid in GRIDS.values()}
    names = {f"{path.parent.name}/{path.stem}" for path in CONFIGS.glob("*/*.toml")}
    of_scripts = {(name, "reference") for name in names - {name for name, _ in grids}}
    for name, preset in grids | of_scripts:
        assert ConfigFile.parts(CONFIGS / f"{name}.toml", preset)


def test_an_interrupted_campaign_loses_nothing_and_resumes(tmp_path, monkeypatch, capsys):
    started, failing = [], {"robot_scale"}

    def run(name, preset, out):
        started.append(name)
        out.mkdir(parents=True, exist_ok=True)
        with (out / "rows").open("a") as rows:
            rows.write("new")
        return name not in failing

    def stored():
        return [(tmp_path / "reference" / name / "rows").read_text() for name in NAMES]

    monkeypatch.setattr(campaign, "_run", run)
    for name in NAMES:
        (tmp_path / "reference" / name).mkdir(parents=True)
        (tmp_path / "reference" / name / "rows").write_text("old")
    with pytest.raises(typer.Exit):
        campaign.reproduce(NAMES, results=tmp_path)
    assert stored() == ["new", "old", "old"]
    failing.clear()
    campaign.reproduce(NAMES, results=tmp_path)
    assert stored() == ["new", "newnew", "new"]
    campaign.reproduce(NAMES, results=tmp_path, dry_run=True)
    assert started == ["slide_bibd", "robot_scale", "robot_scale", "scheduling"]
    estimates = capsys.readouterr().out.splitlines()
    assert [line[:6] for line in estimates] == ["3 of 3", "2 of 3", "3 of 3"]


@pytest.mark.slow
def test_a_real_folder_is_stored_with_its_environment(tmp_path):
    campaign.reproduce(["slide_scaling"], Preset.REFERENCE, tmp_path)
    stored = {path.name for path in (tmp_path / "reference/slide_scaling").iterdir()}
    assert {"slide_scaling.csv", "environment.json"} <= stored
