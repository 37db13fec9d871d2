include "cparena_reified.mzn";
predicate fzn_bin_packing_load_reif(array[int] of var int: load, array[int] of var int: bin,
    array[int] of int: weight, var bool: b) =
  b <-> forall(own in bin)(own in index_set(load)) /\
        forall(k in index_set(load))(cparena_load(k, bin, weight) = load[k]);
