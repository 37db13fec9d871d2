"""`export`: a model as a file for other tools, through the lowering of a backend."""

from cparena.backends.exporting.export import SUFFIXES, Export, export

__all__ = ["SUFFIXES", "Export", "export"]
