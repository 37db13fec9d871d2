include "cparena_reified.mzn";
predicate fzn_regular_set_reif(array[int] of var int: xs, int: Q, set of int: S,
    array[int, int] of int: d, int: q0, set of int: F, var bool: b) =
  cparena_accepts_reif(xs, Q, S, d, q0, F, b);

% The standard file that this one hides has the older name too.
predicate fzn_regular_reif(array[int] of var int: xs, int: Q, set of int: S,
    array[int, int] of int: d, int: q0, set of int: F, var bool: b) =
  cparena_accepts_reif(xs, Q, S, d, q0, F, b);
