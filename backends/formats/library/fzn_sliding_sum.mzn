include "cparena.mzn";
predicate fzn_sliding_sum(int: low, int: up, int: seq, array[int] of var int: vs) =
  if seq > 0 then cparena_sliding_sum(low, up, seq, vs) else low <= 0 /\ 0 <= up endif;
