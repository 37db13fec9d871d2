include "cparena.mzn";
predicate fzn_disjunctive_strict(array[int] of var int: start, array[int] of var int: duration) =
  cparena_disjunctive(start, duration, 1);
