"""What a user writes: the model, its variables and expressions, its search, and its result."""
