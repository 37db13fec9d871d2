include "cparena.mzn";
predicate fzn_disjunctive(array[int] of var int: s, array[int] of var int: d) =
  cparena_disjunctive(s, d, 0);
