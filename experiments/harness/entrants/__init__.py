"""Models that are files and not functions of a problem: programs, and MiniZinc models."""
