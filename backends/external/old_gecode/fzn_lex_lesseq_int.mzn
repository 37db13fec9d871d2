include "lex_lesseq_int.mzn";
predicate fzn_lex_lesseq_int(array[int] of var int: xs, array[int] of var int: ys) =
  lex_lesseq_int(xs, ys);
