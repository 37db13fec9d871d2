"""The results behind the manual can be traced to their code, and agree with each other."""

import json
import re

import pytest

from cparena.experiments.report import load_runs
from docs.fillers.stored import REFERENCE


@pytest.mark.parametrize("folder", sorted(REFERENCE.iterdir()), ids=lambda folder: folder.name)
def test_a_folder_comes_from_one_machine_and_each_grid_from_one_commit(folder):
    parts = {file.parent for file in folder.rglob("runs.csv")} or {folder}
    manifests = [json.loads((part / "environment.json").read_text()) for part in parts]
    environments = [entry for manifest in manifests for entry in manifest["environments"]]
    assert len({entry["machine"] for entry in environments}) == 1
    assert all(len({own["commit"] for own in each["environments"]}) == 1 for each in manifests)
    for entry in environments:
        assert re.fullmatch("[0-9a-f]{40}", entry["commit"])
        assert entry["engine_compiled"]


def test_no_run_failed_or_is_contradicted_by_a_run_of_any_folder():
    runs = load_runs(*REFERENCE.rglob("runs.csv"))
    assert runs["message"][runs["status"].isin(["wrong", "error"])].tolist() == []
