"""The schedule of all annealing, and one ruin-and-recreate search for the routing problems."""

import cparena.backends.native  # noqa: F401 (it sets aside compiled modules that are out of date)
