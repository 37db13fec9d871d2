include "cparena.mzn";
predicate fzn_global_cardinality(array[int] of var int: x, array[int] of int: cover,
    array[int] of var int: counts) =
  cparena_cardinality(x, cover, counts);
