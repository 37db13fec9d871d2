include "cparena.mzn";
predicate fzn_table_bool(array[int] of var bool: x, array[int, int] of bool: t) =
  if length(x) = 0 then card(index_set_1of2(t)) > 0
  else cparena_table([bool2int(own) | own in x], [bool2int(own) | own in t]) endif;
