"""From the lowered model to propagators, clauses and branchers."""
