"""Certifies the claims of a grid after its runs, and examines stored ones for an audit."""
