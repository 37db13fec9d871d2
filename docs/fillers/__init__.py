"""One function for each table or figure of the manual that is not a saved table as it stands."""

from docs.fillers import benchmarks, code, papers, records

__all__ = ["benchmarks", "code", "papers", "records"]
