"""The report: one self-contained HTML page, with its figures and tables as files beside it."""

from __future__ import annotations

import base64
import hashlib
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import jinja2
import pandas as pd
from matplotlib.figure import Figure

from cparena.backends.files import write_whole
from cparena.experiments.report import plots
from cparena.experiments.report.anytime import load_traces, primal_integrals
from cparena.experiments.report.by_instance import COLUMNS, Attachments, by_instance
from cparena.experiments.report.comparison import (
    CONFIDENCE,
    compare_pairs,
    count_pairs,
    readable_pairs,
)
from cparena.experiments.report.fairness import fairness_warnings
from cparena.experiments.report.ranking import default_shift, summarize, time_parts
from cparena.experiments.report.style import save
from cparena.experiments.report.tables import cells, save_csv, save_table
from cparena.experiments.storage.loading import load_runs, questions, without_copies
from cparena.models import InputError

_MAX_ROWS = 300  # of a table on the page; its files hold all


@dataclass(frozen=True)
class Report:
    page: Path
    wrong: list[str]
    warnings: list[str]


@dataclass
class _Section:
    title: str
    out: Path
    prefix: str
    attachments: Attachments
    blocks: list[dict[str, object]] = field(default_factory=list)

    def table(
        self,
        name: str,
        title: str,
        text: str,
        data: pd.DataFrame,
        table: pd.DataFrame | None = None,
    ) -> None:
        """`table` is the form for people, where that differs from the data."""
        table = data if table is None else table
        save_table(data, self.out / f"{self.prefix}{name}", table)
        header, *rows = cells(table.head(_MAX_ROWS))
        numeric = [pd.api.types.is_numeric_dtype(kind) for kind in table.dtypes]
        self.blocks.append(
            {"title": title, "text": text, "header": header, "rows": rows, "numeric": numeric}
            | {"hidden": len(table) - len(rows), "file": f"{self.prefix}{name}"}
        )

    def figure(self, name: str, text: str, figure: Figure) -> None:
        picture = save(figure, self.out / f"{self.prefix}{name}").read_bytes()
        image = base64.b64encode(picture).decode()
        self.blocks.append({"text": text, "image": image, "file": f"{self.prefix}{name}"})

    def instances(self, name: str, title: str, text: str, runs: pd.DataFrame) -> None:
        file = f"{self.prefix}{name}"
        save_csv(runs[COLUMNS].sort_values(["instance", "method", "seed"]), self.out / file)
        data = by_instance(runs, self.attachments)
        self.blocks.append({"title": title, "text": text, "runs": data, "file": file})


def write_report(
    folders: Sequence[str | Path], out: Path | None = None, runs: pd.DataFrame | None = None
) -> Report:
    """Of all the rows of the folders, or of these `runs` among them."""
    runs, traces = load_runs(*folders) if runs is None else runs, load_traces(*folders)
    if runs.empty:
        raise InputError(f"{folders[0]}: there are no runs to report")
    first = Path(folders[0])
    out = out or (first.parent if first.is_file() else first) / "report"
    wrong = runs.loc[
        runs["status"] == "wrong", ["problem", "instance", "method", "seed", "message"]
    ]
    contradictions = _Section("", out, "", attachments := Attachments(out))
    contradictions.table(
        "wrong", "Wrong answers", "Each failed a check, or is refuted by another run's checked "
        "solution. It counts as unsolved, and its time is in no ratio.", wrong,
    )  # fmt: skip
    sections, warnings = [], []
    groups = questions(runs)
    comparisons = sum(map(count_pairs, groups.values()))
    for number, (title, own) in enumerate(groups.items(), 1):
        prefix = f"{number}-{re.sub(r'[^A-Za-z0-9]+', '-', title)[:40]}-" if len(groups) > 1 else ""
        sections.append(_Section(title, out, prefix, attachments))
        warnings += [f"{title}: {text}" for text in fairness_warnings(own)]
        _fill(sections[-1], own, traces, comparisons)
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent), autoescape=True
    )
    script = (Path(__file__).parent / "by_instance.js").read_text(encoding="utf-8")
    page = templates.get_template("page.html").render(
        script=script,
        script_digest=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        run_count=len(runs),
        contradictions=contradictions.blocks[0] if len(wrong) else None,
        warnings=warnings,
        sections=sections,
    )
    write_whole(out / "report.html", page)
    messages = [f"wrong: {r.method!s} on {r.instance!s}: {r.message!s}" for r in wrong.itertuples()]
    return Report(out / "report.html", messages, warnings)


def _fill(section: _Section, runs: pd.DataFrame, traces: pd.DataFrame, comparisons: int) -> None:
    section.table(
        "summary", "Ranking",
        "On the instances that every method attempted; seeds are averaged. Solved means proven, or "
        "satisfied, within the limit. PAR2 is the mean time, with twice the limit for an unsolved "
        f"run. SGM is the geometric mean shifted by {default_shift(runs):g} s: with the limit "
        "for an unsolved run, a lower bound, and then on the instances that all solved.",
        summarize(runs),
    )  # fmt: skip
    section.figure("cactus", "Higher and further left is better.", plots.cactus(runs))
    if runs["method"].nunique() > 1:
        pairs = compare_pairs(runs, comparisons)
        section.figure(
            "profile",
            "The share of instances solved within a factor of the fastest method.",
            plots.performance_profile(runs),
        )
        section.table(
            "pairs", "Speed ratios",
            f"The median over instances of the time of b over that of a, with a {CONFIDENCE:.0%} "
            "exact interval. A time-out only bounds a ratio, and is taken at its least "
            "favourable for each end. Instances on which both time out are left out. "
            + pairs.attrs["note"],
            pairs, readable_pairs(pairs),
        )  # fmt: skip
        best = f"Pairs among the best {plots.MAX_PAIRED_METHODS} methods by PAR2."
        section.figure("scatter", best, plots.scatter(runs))
        section.figure("difference", best, plots.difference(runs))
    if len(integrals := primal_integrals(runs, traces)):
        section.table(
            "anytime", "Solution quality",
            "The primal gap is the relative distance from the best solution of any run, and 1 "
            "before the first solution. Its integral up to the limit is in seconds.",
            integrals,
        )  # fmt: skip
        section.figure("anytime", "Lower is better.", plots.anytime_curves(runs, traces))
    if len(parts := time_parts(runs)):
        section.figure(
            "timeline",
            "Building fills the model, lowering translates it for the solver, and solving is the "
            "search. Means over all runs on the instances that every method attempted, so an "
            "unsolved run counts with the time that it used.",
            plots.timeline(runs),
        )
        save_table(parts.reset_index(), section.out / f"{section.prefix}timeline")
    counted = without_copies(runs)
    section.instances(
        "by_instance", "By instance",
        "Means over the seeds. Grey italics mark an unsolved run. Click a heading to sort, and a "
        "cell for its runs, with their solutions and logs.",
        counted,
    )  # fmt: skip
    statuses = pd.crosstab(counted["method"], counted["status"]).reset_index()
    section.table("statuses", "Statuses", "Of all runs.", statuses)
    columns = [
        "method",
        "model_options",
        "backend_options",
        "solver_version",
        "time_limit",
        "machine",
    ]
    section.table("setup", "Setup", "", runs[columns].drop_duplicates().sort_values("method"))
