"""One ruin-and-recreate search for all the routing problems."""

import backends.native  # noqa: F401 (it sets aside compiled modules that are out of date)
