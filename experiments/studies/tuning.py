"""Searches options on some instances, and judges the best against the defaults on the others."""

from __future__ import annotations

import html
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from cparena.backends import Backend, OptionError
from cparena.experiments.console import note
from cparena.experiments.harness.config import ConfigFile, default_folder
from cparena.experiments.harness.methods import blaming
from cparena.experiments.harness.resuming import Policy
from cparena.experiments.report.anytime import with_quality
from cparena.experiments.report.pairs import compare_pairs, directions
from cparena.experiments.report.ranking import MEASURES, check_measure, default_shift, par2
from cparena.experiments.report.tables import listed, save_csv
from cparena.experiments.studies.comparing import Builder, checked_jobs
from cparena.experiments.studies.functions import Checker
from cparena.experiments.studies.setups import Setup, set_up
from cparena.experiments.studies.study import Study
from cparena.experiments.studies.trials import TEST, Diary, Variants

_TIE_BREAK = 1e-7
_WRONG = 1e3  # the cost of a wrong answer, which no speed elsewhere makes up for


@dataclass(frozen=True, repr=False)
class Tuned:
    """`best` has the options, and `test` is a study of them and the defaults on other instances.

    `is_better` says whether that study shows a gain, and `verdict` says it in words. `trials` has
    a row for each setting that was tried, the best first, and `search` holds their runs.
    """

    best: dict[str, Any]
    test: Study
    is_better: bool
    verdict: str
    trials: pd.DataFrame
    search: Study

    def __repr__(self) -> str:
        return f"The best of {len(self.trials)} settings is {self.best}.\n{self.verdict}"

    def _repr_html_(self) -> str:
        return f"<p>{html.escape(repr(self))}</p>{self.test._repr_html_()}"


def tune(
    model: Builder | Mapping[str, Any],
    instances: Mapping[Any, Any] | Iterable[Any],
    backend: str | type[Backend] | Mapping[str, Any] = "native",
    space: Mapping[str, Any] | None = None,
    trials: int = 30,
    time_limit: float = 60,
    out: str | Path | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    *,
    measure: str | None = None,
    held_out: float = 0.5,
    seed: int = 0,
    seeds: Iterable[int] | int = (0,),
    check: Checker | None = None,
    memory_limit_mb: int = 8192,
    retry: bool = False,
    keep_stored: bool = False,
) -> Tuned:
    """Try settings of `space` for one model on one backend. The same call resumes.

    `space` has the values of each option of the model or the backend: a list, a range, or a
    dictionary with `low`, `high` and perhaps `log`. The share `held_out` of the instances is kept
    aside, to judge the best setting. `measure` is one of `Study.pairs`. By default it is the
    time, or the objective where most instances stay unsolved. `seed` is that of the split and
    the search. The other arguments are those of `compare`.

    The first trial has each option's first value, and the next 7 are random. After that, Optuna's
    tree-structured Parzen estimator proposes every third, and the rest change one option of the
    best so far. No setting is tried twice, and a wrong answer rules one out. Without a `measure`, a
    trial costs the mean logarithm of its PAR2 times, plus its mean gap. The defaults are the model
    and the backend as given; an option with no default has its first value. The trials are stored
    in `out`, the test in `out/test`, and each instance's side in `tuning.json`.
    """
    folder = Path("results/tuning" if out is None else out)
    keys = {
        "space": space,
        "trials": trials,
        "measure": measure,
        "held_out": held_out,
        "seed": seed,
    }
    is_unnamed = isinstance(model, Mapping) and {"function", "mzn", "run"} & model.keys()
    if is_unnamed or getattr(model, "__name__", "") == "<lambda>":
        model = {"model": model}
    setup = set_up(
        model, instances, backend, check, folder, keep_stored, problem="study", seeds=seeds,
        time_limit=time_limit, memory_limit_mb=memory_limit_mb, tune=keys,
    )  # fmt: skip
    return _tune(setup, folder, checked_jobs(jobs), scheduler, Policy(retry, keep_stored))


def tune_config(
    config: Path, out: Path | None, jobs: int, scheduler: str | None, preset: str, policy: Policy
) -> Tuned:
    file = ConfigFile(config, preset)
    file.invocation = file.invocation and file.invocation.model_copy(update={"target": "tune"})
    folder = out or Path(f"{default_folder(config, preset)}-tuning")
    return _tune(Setup(file), folder, jobs, scheduler, policy)


def _tune(setup: Setup, folder: Path, jobs: int, scheduler: str | None, policy: Policy) -> Tuned:
    from cparena.experiments.studies.space import Space  # it needs an extra

    if (settings := setup.file.config.tune) is None:
        raise setup.file.error("tune", "this table is missing: give it a `space`")
    with blaming(setup.file, "tune"):
        space = Space(settings.space)
        check_measure(settings.measure or "time")
    variants = Variants(setup, space.samples(), jobs, scheduler, policy)
    diary = Diary.open(folder)
    with blaming(setup.file, "tune"):
        training, held_out = diary.split(variants.instances, settings.held_out, settings.seed)
    tried = [own for own in diary.tried if own in space][: settings.trials]
    runs = variants.run(tried, training, folder)
    while len(tried) < settings.trials:
        costs = _costs(runs, settings.measure).tolist() if tried else []
        if (setting := space.propose(tried, costs, settings.seed)) is None:
            break
        note(f"Trial {len(tried) + 1} of {settings.trials}: {setting}")
        diary.add("tried", setting)
        tried.append(setting)
        runs = variants.run(tried, training, folder)
    trials = pd.DataFrame(tried).assign(
        cost=_costs(runs, settings.measure), solved=runs.groupby("trial")["solved"].mean()
    )
    trials = trials.sort_values("cost", kind="stable").rename(lambda k: k + 1).rename_axis("trial")
    save_csv(trials.reset_index(), folder / "trials")
    best, own = tried[trials.index[0] - 1], runs[runs["trial"] == trials.index[0] - 1]
    _require_answers(own)
    is_quick = own["solved"].mean() > 0.5 or own["objective"].isna().all()
    measure = settings.measure or ("time" if is_quick else "objective")
    diary.add("judged", [best, measure])
    test = Study([folder / TEST], variants.test(best, held_out, folder / TEST))
    is_better, verdict = _judge(test.runs, measure, len(diary.judged))
    return Tuned(best, test, is_better, verdict, trials, Study([folder], runs))


def _costs(runs: pd.DataFrame, measure: str | None) -> pd.Series[float]:
    """By trial. A mean of logarithms, so that each instance weighs alike however long it takes."""
    runs, shift = with_quality(runs), default_shift(runs)
    if measure in (None, "time"):
        costs = np.log(par2(runs) + shift) + runs["gap"]
    elif measure == "objective":
        costs = runs["gap"]
    else:
        costs = np.log(runs[MEASURES[measure]] + shift)
    costs = costs + _TIE_BREAK * (np.log(runs["integral"] + shift) + 20 * runs.get("place", 0))
    costs += _WRONG * (runs["status"] == "wrong") + runs["status"].isin(["error", "unsupported"])
    return costs.groupby(runs["trial"]).mean()  # type: ignore[no-any-return]


def _require_answers(best: pd.DataFrame) -> None:
    if best["status"].isin(["error", "unsupported", "wrong"]).all():
        raise OptionError(
            f"even the best setting failed on every instance: {best['message'].iloc[0]}"
        )


def _judge(runs: pd.DataFrame, measure: str, looks: int) -> tuple[bool, str]:
    """Each setting that these instances have judged before counts as a further comparison."""
    pairs = compare_pairs(runs, looks, measure=measure)
    tuned = runs["method"][runs["trial"] == 1].iloc[0]
    is_first = pairs["a"].iloc[0] == tuned
    lead = directions(pairs) * (1 if is_first else -1)
    wins, ties, losses = pairs[["wins", "ties", "losses"][:: 1 if is_first else -1]].sum()
    words = (
        f"By {measure}, it wins {wins}, ties {ties} and loses {losses} of the instances kept aside"
    )
    if (runs["status"][runs["trial"] == 1] == "wrong").any():
        return False, f"{words}, but it gave a wrong answer."
    findings = []
    for sign, word in ((1, "better"), (-1, "worse")):
        if len(families := pairs["family"][lead == sign]):
            where = f" on {listed(families)}" * any(families)
            findings.append(f"clearly {word} than the defaults{where}")
    if not findings:
        words += f". That shows no gain over the defaults ({pairs['verdict'].iloc[0]})."
        if looks > 1:
            words += f" These instances have now judged {looks} settings, which it allows for."
        return False, words
    return bool(lead.min() >= 0), f"{words}. It is {', and '.join(findings)}."
