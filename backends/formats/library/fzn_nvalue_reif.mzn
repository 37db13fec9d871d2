predicate fzn_nvalue_reif(var int: n, array[int] of var int: xs, var bool: b) =
  b <-> n = sum(j in index_set(xs))(
    bool2int(forall(i in index_set(xs) where i < j)(xs[i] != xs[j])));
