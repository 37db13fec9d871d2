"""Random models of medium size, on which the engine learns much, against other solvers."""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial

from cparena.backends import SolverError, Status, WrongAnswer, load_backend
from cparena.backends.conformance import ConformanceError, check_agreement, medium_model
from cparena.backends.conformance.reasons import technique_mix
from cparena.backends.modelling.deadline import Deadline
from cparena.backends.native.search.conflict_driven import FIRST_CLAUSE_LIMIT
from cparena.backends.solving.workers import LOADED, Send, in_child
from cparena.experiments.commands.script import Settings, main
from cparena.experiments.console import progress, warn

MODELS = {"smoke": 2, "default": 2000, "paper": 10_000}
RIVALS = ["cpsat", "sat"]
SECONDS = 5
PATIENCE = 900  # seconds for one model, in which a disagreement can be shrunk


def compared(backends: list[str], seed: int) -> dict[str, int]:
    mix = technique_mix(seed)
    try:
        results = check_agreement(medium_model(seed), backends, SECONDS, seed, {"native": mix})
    except ConformanceError as error:
        warn(f"with {mix}, {error}")
        return {"models": 1, "disagreements": 1}
    ours = results[0].statistics
    proofs = [own.status in (Status.OPTIMAL, Status.INFEASIBLE) for own in results]
    return {
        "models": 1,
        "conflicts": ours.get("conflicts", 0),
        "with_clauses_deleted": ours.get("learnt_clauses", 0) > FIRST_CLAUSE_LIMIT,
        "with_cores": "cores" in ours,
        "with_an_lp": "lp_solves" in ours,
        "with_neighbourhoods": "neighbourhood_rounds" in ours,
        **{f"proved_by_{name}": proofs[k] for k, name in enumerate(backends)},
        "disagreements": 0,
    }


def compared_apart(backends: list[str], seed: int) -> dict[str, int]:
    """In a process of its own, so that a crash or a hang costs one model."""

    def work(send: Send) -> None:
        send(LOADED)
        send(compared(backends, seed))

    for name in backends:
        load_backend(name)
    try:
        for row in in_child(work, Deadline(PATIENCE), lambda _: None):
            return {**row, "crashes": 0}
        warn(f"seed {seed}: no answer in {PATIENCE} s")
    except SolverError as error:
        warn(f"seed {seed}: {error}")
    return {"models": 1, "disagreements": 0, "crashes": 1}


def experiment(settings: Settings) -> None:
    # Imported here, so that the solving processes start without them.
    import pandas as pd

    from cparena.experiments.report.tables import markdown, save_table

    replace(settings, jobs=1).refuse_grid_options()
    backends = list(dict.fromkeys(["native", *(settings.backends or RIVALS)]))
    count, rows = settings.preset.pick(**MODELS), []
    pool = ProcessPoolExecutor(settings.jobs, multiprocessing.get_context("spawn"))
    with pool, progress(count, "models") as advance:
        for row in pool.map(partial(compared_apart, backends), range(count)):
            rows.append(row)
            advance()
    table = pd.DataFrame([pd.DataFrame(rows).sum().astype(int)])
    save_table(table, settings.out / "medium_models")
    print(markdown(table), settings.out / "medium_models.csv", sep="\n")
    if wrong := table["disagreements"].sum():
        raise WrongAnswer(f"the backends disagree on {wrong} models")
    if crashes := table["crashes"].sum():
        raise SolverError(f"a solver crashed or hung on {crashes} models")


if __name__ == "__main__":
    main(experiment, "medium_models", __doc__)
