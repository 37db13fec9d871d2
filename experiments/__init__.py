"""The command line, the harness, the reports, and one script for each figure or table."""

from _cparena_aliases import stand_aside

stand_aside(__name__)
