"""A formulation's model of an instance, for those who do not solve it as a run does."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from cparena.backends import Deadline, Model, Unsupported, collector_paused
from cparena.models.problem import Decoding, Problem, check_options


def build_model(
    problem: Problem[Any],
    instance: Any,
    name: str,
    options: Mapping[str, Any],
    time_limit: float | None,
) -> tuple[Model, Decoding]:
    """A formulation may spend a share of `time_limit`, or raise `TimeUp`. The model has none."""
    check_options(problem.formulation(name), options, f"model {name}")
    if problem.is_heuristic(name):
        raise Unsupported(f"{name} is a heuristic, and has no model")
    with collector_paused():
        decoding = problem.formulation(name)(m := Model(Deadline(time_limit)), instance, **options)
    assert isinstance(decoding, Decoding)
    m.deadline = Deadline()
    return m, decoding
