include "cparena.mzn";
predicate fzn_among(var int: n, array[int] of var int: x, set of int: v) =
  cparena_among(n, x, v);
