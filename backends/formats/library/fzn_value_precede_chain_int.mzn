include "cparena.mzn";
include "fzn_value_precede_int.mzn";
predicate fzn_value_precede_chain_int(array[int] of int: order, array[int] of var int: xs) =
  if card(array2set(order)) = length(order) then cparena_precede(order, xs)
  else forall(k in 2..length(order))(
    fzn_value_precede_int(array1d(order)[k - 1], array1d(order)[k], xs))
  endif;
