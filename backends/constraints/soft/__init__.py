"""Flow-based soft global constraints (van Hoeve, Pesant and Rousseau, 2006)."""
