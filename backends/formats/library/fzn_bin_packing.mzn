include "cparena.mzn";
predicate fzn_bin_packing(int: capacity, array[int] of var int: bin, array[int] of int: weight) =
  if length(bin) = 0 then true
  else let { set of int: bins = lb_array(bin)..ub_array(bin),
             array[bins] of var 0..capacity: load } in
    cparena_bin_packing(load, cparena_from_one(bin, bins), weight)
  endif;
