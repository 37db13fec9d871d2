predicate fzn_seq_precede_chain_int_reif(array[int] of var int: xs, var bool: b) =
  b <-> forall(j in index_set(xs))(
    xs[j] <= 1 \/ exists(i in index_set(xs) where i < j)(xs[i] = xs[j] - 1));
