include "cparena.mzn";
predicate fzn_lex_lesseq_bool(array[int] of var bool: x, array[int] of var bool: y) =
  cparena_lex_any([bool2int(own) | own in x], [bool2int(own) | own in y], false);
