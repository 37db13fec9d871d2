include "cparena.mzn";
predicate fzn_alldifferent_except(array[int] of var int: vs, set of int: S) =
  cparena_all_different(vs, S);
