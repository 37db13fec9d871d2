"""When a propagator wakes, and how soon it runs."""

# Each event includes those before it: fixing moves a bound, which changes the domain.
ON_FIX, ON_BOUNDS, ON_DOMAIN = range(3)

IMMEDIATE, QUICK, LINEAR, SLOW = range(4)
