"""What each release offered to programs is still there."""

import importlib
import json
from enum import EnumType
from functools import reduce
from pathlib import Path

import pytest

from backends import known_backends
from backends.solving.registry import ENTRY_POINT
from models.registry import FORMULATION_ENTRY_POINT, PROBLEM_ENTRY_POINT
from tests.promises import surface
from tests.support import script

RELEASES = {
    version: json.loads((Path(__file__).parent / f"release-{version}.json").read_text())
    for version in ("0.1", "0.2")
}


@pytest.fixture(params=RELEASES)
def release(request):
    return RELEASES[request.param]


def takes_the_same_calls(released, current):
    """Positions and names are kept, no default is lost, and whatever is new has one."""
    old, new = released.split(), current.split()
    if {"*args", "**kwargs"} <= set(new):
        return True

    def positional(words):
        stop = next((k for k, word in enumerate(words) if word.startswith("*")), len(words))
        return [word.rstrip("=") for word in words[:stop]]

    kept = all(word == "*" or word in new or f"{word}=" in new for word in old)
    optional = all(word in old or word.endswith("=") or word.startswith("*") for word in new)
    return kept and optional and positional(new)[: len(positional(old))] == positional(old)


@pytest.mark.parametrize(
    ("released", "current", "compatible"),
    [
        ("a b=", "a b= c=", True),
        ("a b=", "a= b= * c=", True),
        ("a b=", "a b", False),
        ("a b=", "a c= b=", False),
        ("a b=", "a * b=", False),
        ("a", "a b", False),
        ("a", "c", False),
    ],
)
def test_the_comparison_sees_a_break(released, current, compatible):
    assert takes_the_same_calls(released, current) == compatible


def test_each_name_keeps_its_parameters(release):
    broken = {}
    for name, released in release["names"].items():
        module, _, path = name.partition(":")
        value = reduce(getattr, path.split("."), importlib.import_module(module))
        if isinstance(value, EnumType) and released.startswith("value names="):
            continue  # an enum then and now: its signature is Python's own, and varies with it
        if released and not takes_the_same_calls(released, surface.parameters(value)):
            broken[name] = surface.parameters(value)
    assert broken == {}


def test_each_model_reader_generator_and_backend_keeps_its_options(release):
    current = surface.options()
    for name, released in release["options"].items():
        if name in current or " " in name or known_backends()[name].installed:
            assert set(released.split()) <= set(current[name].split()), name


def test_each_command_keeps_its_flags(release):
    current = surface.commands()
    for name, released in release["commands"].items():
        assert set(released.split()) <= set(current[name].split()), name


@pytest.mark.parametrize(
    "name", sorted({name for old in RELEASES.values() for name in old["scripts"]})
)
def test_each_script_keeps_its_flags(name):
    shown = script(name, "--help").stdout
    for flag in ("preset", "config", "backend", "out", "jobs", "scheduler", "redraw"):
        assert f"--{flag}" in shown


def test_the_entry_points_keep_their_names():
    groups = (ENTRY_POINT, PROBLEM_ENTRY_POINT, FORMULATION_ENTRY_POINT)
    assert groups == ("cparena.backends", "cparena.problems", "cparena.formulations")
