"""One ruin-and-recreate search for all the routing problems."""

import backends.native  # noqa: F401 - it decides whether the modules here run compiled
