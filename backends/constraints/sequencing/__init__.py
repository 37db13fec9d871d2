"""Constraints on sequence variables (Thomas, Kameugne and Schaus, 2020)."""
