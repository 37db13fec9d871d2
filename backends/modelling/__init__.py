"""What a user writes: the model, its variables and expressions, its search, and its result."""

# The files of the expression language need each other, and load in the order that this one sets.
from cparena.backends.modelling import expressions as expressions
