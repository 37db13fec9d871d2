include "table_int.mzn";
predicate fzn_table_int(array[int] of var int: xs, array[int, int] of int: rows) =
  table_int(xs, rows);
