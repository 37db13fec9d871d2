include "cparena.mzn";
predicate fzn_circuit(array[int] of var int: xs) =
  forall(i in index_set(xs))(xs[i] != i) /\ cparena_circuit(cparena_from_one(xs, index_set(xs)));
