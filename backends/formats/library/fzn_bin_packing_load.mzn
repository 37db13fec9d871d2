include "cparena.mzn";
predicate fzn_bin_packing_load(array[int] of var int: load, array[int] of var int: bin,
    array[int] of int: weight) =
  cparena_bin_packing(load, cparena_from_one(bin, index_set(load)), weight);
