"""Random models of medium size, on which the engine learns much, against other solvers."""

import pandas as pd

from cparena.backends import Status, WrongAnswer
from cparena.backends.conformance import ConformanceError, check_agreement, medium_model
from cparena.backends.conformance.reasons import technique_mix
from cparena.backends.native.search.conflict_driven import FIRST_CLAUSE_LIMIT
from cparena.experiments.commands.script import Settings, main
from cparena.experiments.console import progress, warn
from cparena.experiments.report.tables import markdown, save_table

MODELS = {"smoke": 2, "default": 2000, "paper": 10_000}
RIVALS = ["cpsat", "sat"]
SECONDS = 5


def experiment(settings: Settings) -> None:
    settings.refuse_grid_options()
    backends = list(dict.fromkeys(["native", *(settings.backends or RIVALS)]))
    count, rows = settings.preset.pick(**MODELS), []
    with progress(count, "models") as advance:
        for seed in range(count):
            try:
                mix = {"native": technique_mix(seed)}
                results = check_agreement(medium_model(seed), backends, SECONDS, seed, mix)
            except ConformanceError as error:
                warn(f"with {technique_mix(seed)}, {error}")
                rows.append({"models": 1, "disagreements": 1})
            else:
                ours = results[0].statistics
                proofs = [own.status in (Status.OPTIMAL, Status.INFEASIBLE) for own in results]
                rows.append({
                    "models": 1,
                    "conflicts": ours.get("conflicts", 0),
                    "restarts": ours["restarts"],
                    "with_clauses_deleted": ours.get("learnt_clauses", 0) > FIRST_CLAUSE_LIMIT,
                    **{f"proved_by_{name}": proofs[k] for k, name in enumerate(backends)},
                    "disagreements": 0,
                })  # fmt: skip
            advance()
    table = pd.DataFrame([pd.DataFrame(rows).sum().astype(int)])
    save_table(table, settings.out / "medium_models")
    print(markdown(table), settings.out / "medium_models.csv", sep="\n")
    if wrong := table["disagreements"].sum():
        raise WrongAnswer(f"the backends disagree on {wrong} models")


if __name__ == "__main__":
    main(experiment, "medium_models", __doc__)
