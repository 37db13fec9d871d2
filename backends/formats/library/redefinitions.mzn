% For MiniZinc calling us, where no flag can switch off the steps that it gets wrong.
% It declares no half-reified predicate, and hides `int_lin_le` from chain compression.
include "nosets.mzn";

predicate int_lin_lt(array[int] of int: as, array[int] of var int: xs, int: y);
predicate int_lin_lt_reif(array[int] of int: as, array[int] of var int: xs, int: y, var bool: b);
predicate int_lin_le(array[int] of int: as, array[int] of var int: xs, int: y) =
  int_lin_lt(as, xs, y + 1);
