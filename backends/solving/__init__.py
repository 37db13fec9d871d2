"""What runs a model: lowering, search, cuts, checks, and the class that a backend implements."""
