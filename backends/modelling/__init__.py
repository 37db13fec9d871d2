"""What a user writes: the model, its variables and expressions, its search, and its result."""

from cparena.backends.modelling import operators as operators  # it gives expressions theirs
