include "cparena.mzn";
predicate fzn_regular_set(array[int] of var int: xs, int: Q, set of int: S,
    array[int, int] of int: d, int: q0, set of int: F) =
  cparena_regular(cparena_from_one(xs, S), Q, card(S), array1d(d), q0, F);

% The standard file that this one hides has the older name too.
predicate fzn_regular(array[int] of var int: xs, int: Q, set of int: S, array[int, int] of int: d,
    int: q0, set of int: F) =
  fzn_regular_set(xs, Q, S, d, q0, F);
