include "cparena.mzn";
predicate fzn_alldifferent_except(array[int] of var int: xs, set of int: except) =
  cparena_all_different(xs, except);
