"""Neighbourhood search on any model with an objective."""
