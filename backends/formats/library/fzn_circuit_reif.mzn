include "cparena_reified.mzn";
predicate fzn_circuit_reif(array[int] of var int: xs, var bool: b) =
  cparena_one_cycle_reif(xs, forall(i in index_set(xs))(xs[i] != i), b);
