include "cparena.mzn";
predicate fzn_sliding_sum(int: low, int: up, int: window_size, array[int] of var int: xs) =
  if window_size > 0 then cparena_sliding_sum(low, up, window_size, xs)
  else low <= 0 /\ 0 <= up endif;
