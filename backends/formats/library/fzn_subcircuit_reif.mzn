include "cparena_reified.mzn";
predicate fzn_subcircuit_reif(array[int] of var int: xs, var bool: b) =
  cparena_one_cycle_reif(xs, true, b);
