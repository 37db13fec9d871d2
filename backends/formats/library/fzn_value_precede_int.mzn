include "cparena.mzn";
predicate fzn_value_precede_int(int: s, int: t, array[int] of var int: x) =
  if s = t then forall(own in x)(own != t) else cparena_precede([s, t], x) endif;
