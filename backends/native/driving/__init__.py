"""The driver, and one module a strategy."""
