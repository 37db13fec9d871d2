include "cparena.mzn";
predicate fzn_lex_lesseq_int(array[int] of var int: x, array[int] of var int: y) =
  cparena_lex_any(x, y, false);
