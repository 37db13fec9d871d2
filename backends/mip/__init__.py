"""Mixed-integer programming: one lowering, and the solvers CBC, HiGHS, SCIP and Gurobi."""
