"""`release-*.pickle` is what each release wrote for `pickled.py`."""

import pickle
from pathlib import Path

import pytest

import cparena as cp
from tests.promises import pickled


@pytest.fixture(params=["0.1", "0.2"])
def kept(request):
    return pickle.loads((Path(__file__).parent / f"release-{request.param}.pickle").read_bytes())


def test_each_public_class_is_found(kept):
    current = pickled.public_classes()
    assert {name: pickle.loads(dumped) for name, dumped in kept["public"].items()} == {
        name: current[name] for name in kept["public"]
    }


def test_an_instance_solves_as_it_did_and_its_solution_passes(kept):
    for name, instance in kept["instances"].items():
        old, new = kept["outcomes"][name], pickled.solved(name, instance)
        assert (old.status, old.objective) == (new.status, new.objective), name
        assert cp.get_problem(name).check(instance, old.solution) == pytest.approx(old.objective)


def test_a_result_has_its_values(kept):
    assert kept["result"].objective == sum(kept["result"][x] for x in kept["model"].variables) == 6


@pytest.mark.parametrize("kept", ["0.2"], indirect=True)
def test_a_model_solves_again(kept):
    assert cp.solve(kept["model"]).objective == 6
