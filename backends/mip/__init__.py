"""Mixed-integer programming: one lowering, and the solvers CBC and HiGHS."""
