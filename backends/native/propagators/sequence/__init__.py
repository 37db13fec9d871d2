"""The insertion sequence variable: its domain, and one module a filter."""
