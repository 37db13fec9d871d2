predicate fzn_inverse_reif(array[int] of var int: f, array[int] of var int: invf, var bool: b) =
  b <-> length(f) = length(invf) /\
        forall(i in index_set(f))(exists(j in index_set(invf))(f[i] = j /\ invf[j] = i));
