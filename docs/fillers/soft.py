"""The soft constraints' verdicts."""

from __future__ import annotations

import pandas as pd

from cparena.experiments.soft_scaling import BOUNDS, ROWS
from docs.fillers.stored import filler, runs_of, saved
from docs.fillers.verdicts import Claim, Test, judged, of_methods, of_ratios

USES = {"duties": "SoftAllDifferent", "patterns": "SoftRegular", "teams": "SoftSame"}


@filler
def soft_verdicts() -> pd.DataFrame:
    samples = saved("soft_scaling/samples")
    small, large = samples["n"].min(), samples["n"].max()
    cells = dict(list(samples.set_index("seed").groupby(["row", "algorithm", "n"])))

    def growth(name: str, step: str) -> Test:
        bound = BOUNDS[getattr(ROWS[name], step)]
        ours = cells[name, "specialised", large][step] / cells[name, "specialised", small][step]
        return of_ratios(ours / (bound(large) / bound(small)))

    def gain(name: str, step: str) -> Test:
        generic, special = (cells[name, own, large][step] for own in ("generic", "specialised"))
        return of_ratios(generic / special)

    steps = ("check", "filtering")
    return judged(
        Claim(
            "the special algorithms keep their bounds (our growth / the bound's)", "< 2",
            {step: {name: growth(name, step) for name in ROWS} for step in steps},
        ),
        Claim(
            "each is faster than the generic one (generic / special)", "> 1",
            {step: {name: gain(name, step) for name in ROWS} for step in steps},
        ),
    )  # fmt: skip


def _by_backend(folder: str, measure: str) -> dict[str, Test]:
    return {
        f"`{backend}`": of_methods(runs, "model", measure)("decomposition", "flow")
        for backend, runs in runs_of(folder).groupby("backend")
    }


@filler
def flow_verdicts() -> pd.DataFrame:
    return judged(
        Claim("`SoftCardinality`, by integral", "> 1", _by_backend("soft_rostering", "integral")),
        *(
            Claim(f"`{kind}`, by time", "> 1", _by_backend(f"soft_uses/{part}", "time"))
            for part, kind in USES.items()
        ),
    ).rename(columns={"claim": "the flow is better for"})
