"""Comparisons that are run and read from Python."""

from experiments.studies.comparing import compare, load, run
from experiments.studies.study import Study

__all__ = ["Study", "compare", "load", "run"]
