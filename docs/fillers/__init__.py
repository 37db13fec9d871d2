"""One function for each table or figure of the manual."""

from docs.fillers import benchmarks, code, engine, records, robot, sequences, slide, soft

__all__ = ["benchmarks", "code", "engine", "records", "robot", "sequences", "slide", "soft"]
