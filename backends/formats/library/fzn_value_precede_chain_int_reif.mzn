include "cparena_reified.mzn";
predicate fzn_value_precede_chain_int_reif(array[int] of int: order, array[int] of var int: xs,
    var bool: b) =
  b <-> forall(k in 2..length(order))(
    cparena_comes_first(array1d(order)[k - 1], array1d(order)[k], xs));
