include "cparena.mzn";
predicate fzn_inverse(array[int] of var int: f, array[int] of var int: invf) =
  if length(f) != length(invf) then false
  else cparena_inverse(cparena_from_one(f, index_set(invf)), cparena_from_one(invf, index_set(f)))
  endif;
