include "cparena.mzn";
predicate fzn_seq_precede_chain_int(array[int] of var int: xs) =
  if length(xs) = 0 then true else cparena_precede([v | v in 1..ub_array(xs)], xs) endif;
