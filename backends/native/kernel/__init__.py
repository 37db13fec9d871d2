"""Domains, their history, clauses and the fixpoint: what every search stands on."""
