include "cparena.mzn";
predicate fzn_bin_packing(int: c, array[int] of var int: bin, array[int] of int: w) =
  if length(bin) = 0 then true
  else let { set of int: bins = lb_array(bin)..ub_array(bin), array[bins] of var 0..c: load } in
    cparena_bin_packing(load, cparena_from_one(bin, bins), w)
  endif;
