"""Constraints on tasks: apart in time, within a capacity, and apart in the plane."""
