include "cparena.mzn";
predicate fzn_value_precede_int(int: before, int: after, array[int] of var int: xs) =
  if before = after then forall(x in xs)(x != after) else cparena_precede([before, after], xs) endif;
