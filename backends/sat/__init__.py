"""SAT, through PySAT and CaDiCaL."""
