"""Benchmarks of our own code. Each also runs as `python -m experiments.NAME`."""
