predicate fzn_cumulative_reif(array[int] of var int: start, array[int] of var int: duration,
    array[int] of var int: resource, var int: capacity, var bool: bb) =
  bb <-> forall(j in index_set(start))(
    duration[j] >= 0 /\ resource[j] >= 0 /\
    capacity >= sum(i in index_set(start))(
      resource[i] * bool2int(start[i] <= start[j] /\ start[j] < start[i] + duration[i])));
