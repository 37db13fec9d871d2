"""The command line, the harness, the reports, and one script for each figure or table."""

from _cparena_aliases import stand_aside

__path__.append(f"{__path__[0]}/benchmarks")  # for `python -m experiments.NAME`
stand_aside(__name__)
