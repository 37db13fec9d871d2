include "cparena.mzn";
include "fzn_value_precede_int.mzn";
predicate fzn_value_precede_chain_int(array[int] of int: T, array[int] of var int: X) =
  if card(array2set(T)) = length(T) then cparena_precede(T, X)
  else forall(k in 2..length(T))(fzn_value_precede_int(array1d(T)[k - 1], array1d(T)[k], X)) endif;
