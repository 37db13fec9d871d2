include "cparena.mzn";
predicate fzn_nvalue(var int: n, array[int] of var int: xs) =
  cparena_nvalue(n, xs);
