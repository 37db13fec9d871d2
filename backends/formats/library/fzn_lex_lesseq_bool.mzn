include "cparena.mzn";
predicate fzn_lex_lesseq_bool(array[int] of var bool: xs, array[int] of var bool: ys) =
  cparena_lex_any([bool2int(x) | x in xs], [bool2int(y) | y in ys], false);
