"""Depth-first search and its branchings."""
