include "cparena_reified.mzn";
predicate fzn_bin_packing_reif(int: capacity, array[int] of var int: bin,
    array[int] of int: weight, var bool: b) =
  if length(bin) = 0 then b
  else b <-> forall(k in lb_array(bin)..ub_array(bin))(cparena_load(k, bin, weight) <= capacity)
  endif;
