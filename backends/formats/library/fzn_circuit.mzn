include "cparena.mzn";
predicate fzn_circuit(array[int] of var int: x) =
  forall(i in index_set(x))(x[i] != i) /\ cparena_circuit(cparena_from_one(x, index_set(x)));
