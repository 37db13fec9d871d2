"""Comparisons that are run and read from Python."""

from cparena.experiments.studies.comparing import compare, load, run
from cparena.experiments.studies.study import Study

__all__ = ["Study", "compare", "load", "run"]
