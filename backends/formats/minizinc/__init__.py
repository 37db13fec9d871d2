"""MiniZinc models: their files, compiling them, holding a solution against them, and writing."""

from cparena.backends.formats.minizinc.compiling import (
    LIBRARY,
    compile_minizinc,
    solver_description,
)

__all__ = ["LIBRARY", "compile_minizinc", "solver_description"]
