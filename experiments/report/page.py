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
from cparena.experiments.report import certificates, plots
from cparena.experiments.report.anytime import QUALITY, load_traces, primal_integrals, with_quality
from cparena.experiments.report.by_instance import COLUMNS, Attachments, by_instance
from cparena.experiments.report.comparison import CONFIDENCE
from cparena.experiments.report.fairness import fairness_warnings
from cparena.experiments.report.findings import findings, measures_for
from cparena.experiments.report.matrix import MAX_METHODS, pair_matrix
from cparena.experiments.report.pairs import compare_pairs, count_pairs, readable_pairs
from cparena.experiments.report.paper_table import paper_table
from cparena.experiments.report.ranking import default_shift, summarize, time_parts
from cparena.experiments.report.style import save
from cparena.experiments.report.tables import cells, save_csv, save_table
from cparena.experiments.report.weights import column
from cparena.experiments.storage.loading import load_runs, opposed_senses, questions, without_copies
from cparena.models import InputError

_MAX_ROWS = 300  # of a table on the page; its files hold all
_MOST_UNFOLDED = 40
_MEDIAN = f"The median over instances, with a {CONFIDENCE:.0%} exact interval, of"
_PAIRS = {
    "time": (
        "pairs", "Speed ratios",
        f"{_MEDIAN} the time of b over that of a. A time-out only bounds a ratio, and is taken at "
        "its least favourable for each end. Instances on which both time out are left out.",
    ),
    "objective": (
        "pairs_objective", "Differences in the final objective",
        f"{_MEDIAN} how much better that of a is, as a share of the larger. A solution against "
        "none counts as 1. Ties are left out.",
    ),
    "integral": (
        "pairs_integral", "Ratios of the primal integral",
        f"{_MEDIAN} the integral of b over that of a. Ties are left out.",
    ),
}  # fmt: skip


@dataclass(frozen=True)
class Report:
    page: Path
    wrong: list[str]
    warnings: list[str]
    findings: list[str] = field(default_factory=list)


@dataclass
class _Section:
    title: str
    out: Path
    prefix: str
    attachments: Attachments
    blocks: list[dict[str, object]] = field(default_factory=list)
    findings: list[str] = field(default_factory=list)

    def table(
        self,
        name: str,
        title: str,
        text: str,
        data: pd.DataFrame,
        table: pd.DataFrame | None = None,
        is_folded: bool = False,
    ) -> None:
        """`table` is the form for people, where that differs from the data."""
        table = data if table is None else table
        save_table(data, self.out / f"{self.prefix}{name}", table)
        header, *rows = cells(table.head(_MAX_ROWS))
        numeric = [pd.api.types.is_numeric_dtype(kind) for kind in table.dtypes]
        self.blocks.append(
            {"title": title, "text": text, "header": header, "rows": rows, "numeric": numeric}
            | {"hidden": len(table) - len(rows), "file": f"{self.prefix}{name}"}
            | {"is_folded": is_folded}
        )

    def paper_table(self, measure: str, title: str, text: str, runs: pd.DataFrame) -> None:
        table, file = paper_table(runs, measure), f"{self.prefix}table_{measure}"
        table.save(self.out / file)
        markup, is_folded = table.layout.as_html(_MAX_ROWS), len(table) > _MOST_UNFOLDED
        self.blocks.append(
            {"title": title, "text": text, "markup": markup, "file": file, "is_folded": is_folded}
        )

    def figure(self, name: str, text: str, figure: Figure, title: str = "") -> None:
        picture = save(figure, self.out / f"{self.prefix}{name}").read_bytes()
        image = base64.b64encode(picture).decode()
        self.blocks.append(
            {"title": title, "text": text, "image": image, "file": f"{self.prefix}{name}"}
        )

    def instances(self, name: str, title: str, text: str, runs: pd.DataFrame) -> None:
        file = f"{self.prefix}{name}"
        columns = [*COLUMNS, "family", *QUALITY, "record", "checked"]
        listed = runs.sort_values(["instance", "method", "seed"]).filter(columns)
        save_csv(listed, self.out / file)
        data = by_instance(runs, self.attachments)
        self.blocks.append({"title": title, "text": text, "runs": data, "file": file})


def write_report(
    folders: Sequence[str | Path], out: Path | None = None, runs: pd.DataFrame | None = None
) -> Report:
    """Of all the rows of the folders, or of these `runs` among them."""
    runs, traces = load_runs(*folders) if runs is None else runs, load_traces(*folders, bounds=True)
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
    sections, warnings = [], opposed_senses(runs)
    groups = questions(with_quality(runs, traces))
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
        unchecked_count=(~column(runs, "checked", True)).sum(),
        contradictions=contradictions.blocks[0] if len(wrong) else None,
        warnings=warnings,
        sections=sections,
    )
    write_whole(out / "report.html", page)
    messages = [f"wrong: {r.method!s} on {r.instance!s}: {r.message!s}" for r in wrong.itertuples()]
    return Report(
        out / "report.html", messages, warnings, [x for s in sections for x in s.findings]
    )


def _fill(section: _Section, runs: pd.DataFrame, traces: pd.DataFrame, comparisons: int) -> None:
    summary, measures = summarize(runs), measures_for(runs)
    pairs = {own: compare_pairs(runs, comparisons, measure=own) for own in measures}
    ranked = list(summary["method"][1:]) or sorted(runs["method"].unique())
    section.findings = findings(runs, summary, pairs)
    _add_rankings(section, runs, summary)
    _add_certificates(section, runs)
    if len(ranked) > 1:
        _add_pairs(section, pairs, ranked)
    counted = without_copies(runs)
    if "objective" in measures:
        section.paper_table("objective", "Objectives", "Means over the seeds.", counted)
    text = "Means over the seeds, of the runs that settled their instance."
    section.paper_table("time", "Seconds", text, counted)
    _add_figures(section, runs, traces, ranked)
    _add_details(section, runs)


def _add_rankings(section: _Section, runs: pd.DataFrame, summary: pd.DataFrame) -> None:
    if len(records := runs[column(runs, "record", False)]):
        names = ["instance", "method", "seed", "objective", "best_known", "checked"]
        table = records[names].sort_values(["instance", "method"])
        in_full = table.assign(**{name: table[name].map("{:.10g}".format) for name in names[3:5]})
        section.table("records", "Records", "Each beats the best known value.", table, in_full)
    left_out = [] if "objective" in measures_for(runs) else list(QUALITY)
    section.table(
        "summary", "Ranking",
        "On the instances that every method attempted; seeds are averaged. Solved means proven, or "
        "satisfied, within the limit. PAR2 is the mean time, with twice the limit for an unsolved "
        f"run. SGM is the geometric mean shifted by {default_shift(runs):g} s: with the limit "
        "for an unsolved run, a lower bound, and then on the instances that all solved. The score "
        "is that of the MiniZinc Challenge, and higher is better."
        + " The gap is the relative distance from the best solution that is known, or 1 without a "
        "solution, and decides between equal times. Its integral up to the limit is in seconds, "
        "as is that of the gap between a run's own solution and bound." * (not left_out)
        + " Those are of the first objective. The place is by all objectives, in order of "
        "priority, and decides between equal gaps." * ("place" in summary),
        summary, summary.drop(columns=left_out),
    )  # fmt: skip
    if column(runs, "family", "").nunique() > 1:
        table = summarize(runs, by="family")
        section.table(
            "families", "By family", "The same ranking, for each family alone.", table,
            table.drop(columns=["solved_by_all", "sgm_solved_by_all", *left_out]),
            len(table) > _MOST_UNFOLDED,
        )  # fmt: skip


def _add_certificates(section: _Section, runs: pd.DataFrame) -> None:
    if (counts := certificates.by_method(runs)).empty:
        return
    section.table(
        "certified", "Certificates",
        "A proof is a claim of optimal or infeasible. It is certified if a checker that shares no "
        "code with the solvers has accepted its certificate, and conditional if that rests on "
        "premises, such as lazy cuts or symmetry breaking. Other runs may have their bound or "
        "solution certified. A logged run wrote a certificate as it ran, which slowed it. For a "
        "proof without one, native tried afterwards. That and all checking count in no figure.",
        counts,
    )  # fmt: skip
    text = "With the premises of each conditional claim, and the cause where there is none."
    table = certificates.by_run(runs)
    section.table("certificates", "Certificates by run", text, table, is_folded=True)


def _add_pairs(section: _Section, pairs: dict[str, pd.DataFrame], ranked: list[str]) -> None:
    text = pairs["time"].attrs["note"] + " That holds for each measure by itself." * (
        len(pairs) > 1
    )
    text += f" It shows the best {MAX_METHODS} methods." * (len(ranked) > MAX_METHODS)
    section.figure("matrix", text, pair_matrix(pairs, ranked), "Each against each")
    for measure, table in pairs.items():
        name, title, text = _PAIRS[measure]
        text += " Wins, ties and losses are those of a."
        section.table(name, title, text, table, readable_pairs(table), len(ranked) > 2)


def _add_figures(
    section: _Section, runs: pd.DataFrame, traces: pd.DataFrame, ranked: list[str]
) -> None:
    section.figure("cactus", "Higher and further left is better.", plots.cactus(runs), "Time")
    if len(ranked) > 1:
        text = "The share of instances solved within a factor of the fastest method."
        section.figure("profile", text, plots.performance_profile(runs))
        text = f"Pairs among the best {plots.MAX_PAIRED_METHODS} methods."
        section.figure("scatter", text, plots.scatter(runs, plots.best_pairs(ranked)))
        section.figure("difference", text, plots.difference(runs, plots.best_pairs(ranked)))
    if len(integrals := primal_integrals(runs, traces)):
        curves = plots.anytime_curves(runs, traces)
        section.figure("anytime", "Lower is better.", curves, "Solution quality")
        save_table(integrals, section.out / f"{section.prefix}anytime")
    if len(parts := time_parts(runs)):
        section.figure(
            "timeline",
            "Building fills the model, lowering translates it for the solver, and solving is the "
            "search. Means over all runs on the instances that every method attempted, so an "
            "unsolved run counts with the time that it used.",
            plots.timeline(runs),
        )
        save_table(parts.reset_index(), section.out / f"{section.prefix}timeline")


def _add_details(section: _Section, runs: pd.DataFrame) -> None:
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
