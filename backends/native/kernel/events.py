"""When a propagator wakes, and how soon it runs. Compiled modules get these from `events.pxd`."""

# Each event includes those before it: fixing moves a bound, which changes the domain. The events
# also number the cells in which a variable notes where its watchers for each begin.
ON_FIX, ON_BOUNDS, ON_DOMAIN, WATCHERS_END, WATCHER_CELLS = range(5)

IMMEDIATE, QUICK, LINEAR, SLOW, LAST, PRIORITIES = range(6)
