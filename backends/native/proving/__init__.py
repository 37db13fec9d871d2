"""Writes a certificate of what the engine deduces."""
