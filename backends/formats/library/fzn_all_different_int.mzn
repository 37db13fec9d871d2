include "cparena.mzn";
predicate fzn_all_different_int(array[int] of var int: xs) =
  cparena_all_different(xs, {});
