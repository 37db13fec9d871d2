"""From result folders to tables and figures. Only CSV files are read, so nothing is rerun."""

from cparena.experiments.report.anytime import load_traces, primal_integrals
from cparena.experiments.report.pairs import compare_pairs
from cparena.experiments.report.ranking import summarize
from cparena.experiments.storage.loading import load_runs

__all__ = ["compare_pairs", "load_runs", "load_traces", "primal_integrals", "summarize"]
