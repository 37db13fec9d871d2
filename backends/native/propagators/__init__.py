"""One module a filtering algorithm."""
