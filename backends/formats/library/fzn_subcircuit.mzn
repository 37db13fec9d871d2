include "cparena.mzn";
predicate fzn_subcircuit(array[int] of var int: x) =
  cparena_subcircuit(cparena_from_one(x, index_set(x)));
