"""Any solver that MiniZinc knows, as a backend."""
