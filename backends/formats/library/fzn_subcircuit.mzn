include "cparena.mzn";
predicate fzn_subcircuit(array[int] of var int: xs) =
  cparena_subcircuit(cparena_from_one(xs, index_set(xs)));
