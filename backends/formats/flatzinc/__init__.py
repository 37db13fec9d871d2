"""FlatZinc, from its text to a model."""
