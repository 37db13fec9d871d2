"""The constraints that define products, quotients, extremes and counts."""
