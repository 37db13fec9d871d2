"""Assumptions and conflicts beside fresh solves and CPMpy, and set-up times beside CP-SAT's own."""

import importlib.util
from collections.abc import Callable, Iterator
from functools import partial
from random import Random
from time import monotonic
from typing import Any

import pandas as pd

from cparena.backends import (
    Deadline,
    Solver,
    SolverError,
    WrongAnswer,
    conflict,
    load_backend,
    solve,
)
from cparena.backends.solving.workers import LOADED, Send, in_child
from cparena.experiments.benchmarks.speed import setup_shops
from cparena.experiments.benchmarks.speed.asked_models import ASKED, INFEASIBLE
from cparena.experiments.benchmarks.speed.languages import Language, cpmpy_language, our_language
from cparena.experiments.commands.script import Preset, Settings, main
from cparena.experiments.console import note, warn
from cparena.experiments.report.tables import markdown, save_table

ASSUMED = 10  # conditions in a question
LIMIT = 120  # seconds for one cell, which then shows them
SHOP_LIMIT = 20
# CPMpy's solvers that take assumptions, each with the module that it needs.
PEERS = {
    "pysat": "pysat", "pindakaas": "pindakaas", "exact": "exact", "z3": "z3",
    "pumpkin": "pumpkin_solver", "ortools": "ortools",
}  # fmt: skip

Build = Callable[[Language], Any]
Place = tuple[int, int]  # a variable, and one of its conditions
Timed = Callable[[], Any]  # what is timed, once the model is built


def _timed(way: str, prepare: Callable[[], Timed]) -> tuple[float, Any]:
    """In a process of its own, so that a peer can be stopped, and its crash costs one cell."""

    def work(send: Send) -> None:
        call, started = prepare(), monotonic()
        answer = call()
        send(LOADED)
        send((monotonic() - started, answer))

    try:
        return next(in_child(work, Deadline(LIMIT), lambda _: None), (LIMIT, None))
    except SolverError as error:
        if way not in PEERS:
            raise
        warn(f"{way} failed: {str(error).strip().splitlines()[-1]}")
        return float("nan"), None


def _questions(conditions: list[Any], count: int) -> list[list[Place]]:
    rng = Random(0)
    chosen = (rng.sample(range(len(conditions)), ASSUMED) for _ in range(count))
    return [[(x, rng.randrange(len(conditions[x]))) for x in xs] for xs in chosen]


def _asking_ours(build: Build, count: int, backend: str, is_fresh: bool) -> Timed:
    m, language = our_language()
    conditions = build(language)
    questions = [[conditions[x][k] for x, k in own] for own in _questions(conditions, count)]

    def afresh(assumed: list[Any]) -> Any:
        (part := m.copy()).add(assumed)
        return solve(part, backend)

    def ask() -> list[bool]:
        with Solver(m, backend) as solver:
            answers = map(afresh if is_fresh else solver.solve, questions)
            return [result.solution is not None for result in answers]

    return ask


def _asking_cpmpy(build: Build, count: int, name: str) -> Timed:
    """It assumes only literals, so any other condition gets one when it first comes up."""
    import cpmpy

    m, language = cpmpy_language()
    questions = _questions(conditions := build(language), count)
    _warm_up(name)

    def ask() -> list[bool]:
        solver, literals, answers = cpmpy.SolverLookup.get(name, m), dict[Place, Any](), []
        for question in questions:
            for k in set(question) - literals.keys():
                literals[k] = own = conditions[k[0]][k[1]]
                if not isinstance(own, type(cpmpy.boolvar())):
                    literals[k] = cpmpy.boolvar()
                    solver.add(literals[k].implies(own))
            assumed = [literals[k] for k in question]
            answers.append(bool(solver.solve(assumptions=assumed, **_one_core(name))))
        return answers

    return ask


def _one_core(name: str) -> dict[str, int]:
    return {"num_workers": 1} if name == "ortools" else {}


def _warm_up(name: str) -> None:
    """Imports the solver."""
    import cpmpy

    cpmpy.Model(cpmpy.boolvar()).solve(solver=name)


def _explaining_ours(build: Build, is_fresh: bool) -> Timed:
    m, language = our_language()
    build(language)
    without_cores = type("Afresh", (load_backend("native"),), {"takes_questions": False})
    return lambda: len(conflict(m, without_cores if is_fresh else None))


def _explaining_cpmpy(build: Build, name: str) -> Timed:
    from cpmpy.tools.explain import mus
    from cpmpy.transformations.normalize import toplevel_list

    m, language = cpmpy_language()
    build(language)
    _warm_up(name)
    return lambda: len(mus(toplevel_list(m.constraints, merge_and=False), solver=name))


def _solving(way: Callable[..., float | None], shop: setup_shops.Shop) -> Timed:
    """Here building the model is timed too."""
    return partial(way, shop, SHOP_LIMIT)


def assumptions(count: int, peers: list[str], names: list[str]) -> Iterator[dict[str, Any]]:
    for name in names:
        note(name)
        ways = {
            "native": partial(_asking_ours, ASKED[name], count, "native", False),
            "native_afresh": partial(_asking_ours, ASKED[name], count, "native", True),
            "sat": partial(_asking_ours, ASKED[name], count, "sat", False),
            **{own: partial(_asking_cpmpy, ASKED[name], count, own) for own in peers},
        }
        found = {way: _timed(way, prepare) for way, prepare in ways.items()}
        verdicts = found["native"][1]
        for way in (way for way, (_, own) in found.items() if own not in (None, verdicts)):
            raise WrongAnswer(f"on the {name}, {way} and native differ on what is feasible")
        yield {"model": name, "feasible": sum(verdicts)} | {k: own[0] for k, own in found.items()}


def conflicts(peers: list[str], names: list[str]) -> Iterator[dict[str, Any]]:
    for name in names:
        note(name)
        seconds, size = _timed("native", partial(_explaining_ours, INFEASIBLE[name], False))
        ways = {
            "native_afresh": partial(_explaining_ours, INFEASIBLE[name], True),
            **{own: partial(_explaining_cpmpy, INFEASIBLE[name], own) for own in peers},
        }
        row = {"model": name, "in_conflict": size, "native": seconds}
        yield row | {way: _timed(way, prepare)[0] for way, prepare in ways.items()}


def setups(seeds: int, jobs: int) -> Iterator[dict[str, Any]]:
    """A run with no proof counts at the limit."""
    ways: dict[str, Callable[..., float | None]] = {
        "ours": setup_shops.through_ours,
        "pairs": partial(setup_shops.directly, by_circuit=False),
        "circuit": partial(setup_shops.directly, by_circuit=True),
    }
    for is_metric in (True, False):
        for seed in range(seeds):
            shop = setup_shops.random_shop(seed, jobs, is_metric)
            runs = {way: _timed(way, partial(_solving, own, shop)) for way, own in ways.items()}
            if len({optimum for _, optimum in runs.values()} - {None}) > 1:
                raise WrongAnswer(f"the models of shop {seed} differ on its optimum")
            row = {"times": "metric" if is_metric else "not metric", "seed": seed}
            yield row | {way: min(seconds, SHOP_LIMIT) for way, (seconds, _) in runs.items()}


def experiment(settings: Settings) -> None:
    settings.refuse_grid_options(backends_too=True)
    for backend in ("native", "sat", "cpsat"):
        load_backend(backend)
    is_smoke = settings.preset == Preset.SMOKE
    has_cpmpy = importlib.util.find_spec("cpmpy") is not None
    peers = [k for k, module in PEERS.items() if has_cpmpy and importlib.util.find_spec(module)]
    if len(peers) < len(PEERS):
        packages = "cpmpy exact z3-solver pumpkin-solver pypblib"
        note(f"For all of CPMpy's solvers, run: pip install {packages}")
    some = slice(-1, None) if is_smoke else slice(None)
    tables = {
        "assumptions": assumptions(3 if is_smoke else 1000, peers, list(ASKED)[some]),
        "conflicts": conflicts(peers, list(INFEASIBLE)[some]),
        "setups": setups(1, 2) if is_smoke else setups(6, 7),
    }
    for name in settings.chosen_parts or tables:
        save_table(table := pd.DataFrame(tables[name]), settings.out / name)
        print(markdown(table))
    print(settings.out)


if __name__ == "__main__":
    main(experiment, "repeated_questions", __doc__, parts=("assumptions", "conflicts", "setups"))
