"""Observers of a search, which trust none of it."""
