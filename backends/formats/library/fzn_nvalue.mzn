include "cparena.mzn";
predicate fzn_nvalue(var int: n, array[int] of var int: x) =
  cparena_nvalue(n, x);
