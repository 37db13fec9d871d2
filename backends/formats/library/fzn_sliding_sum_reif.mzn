predicate fzn_sliding_sum_reif(int: low, int: up, int: window_size, array[int] of var int: xs,
    var bool: b) =
  b <-> forall(first in 0..length(xs) - window_size)(
    let { var int: window = sum(k in 1..window_size)(array1d(xs)[first + k]) } in
    low <= window /\ window <= up);
