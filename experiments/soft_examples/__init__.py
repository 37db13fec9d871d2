"""Three short staffing problems, each around one soft constraint. `plugin.py` registers them."""
