"""One ruin-and-recreate search for all the routing problems."""

import backends.native
