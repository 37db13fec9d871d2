predicate fzn_global_cardinality_low_up_reif(array[int] of var int: xs, array[int] of int: cover,
    array[int] of int: lower_bound, array[int] of int: upper_bound, var bool: b) =
  b <-> forall(k in index_set(cover))(
    let { var int: times = sum(x in xs)(bool2int(x = cover[k])) } in
    lower_bound[k] <= times /\ times <= upper_bound[k]);
