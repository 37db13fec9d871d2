"""Insertion sequence variables: the domain, its filters and its search."""
