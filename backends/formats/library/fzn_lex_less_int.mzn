include "cparena.mzn";
predicate fzn_lex_less_int(array[int] of var int: x, array[int] of var int: y) =
  cparena_lex_any(x, y, true);
