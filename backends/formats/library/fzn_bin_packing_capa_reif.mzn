include "cparena_reified.mzn";
predicate fzn_bin_packing_capa_reif(array[int] of int: capacity, array[int] of var int: bin,
    array[int] of int: weight, var bool: b) =
  b <-> forall(own in bin)(own in index_set(capacity)) /\
        forall(k in index_set(capacity))(cparena_load(k, bin, weight) <= capacity[k]);
