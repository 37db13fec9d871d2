predicate fzn_among_reif(var int: n, array[int] of var int: xs, set of int: values, var bool: b) =
  b <-> n = sum(x in xs)(bool2int(x in values));
