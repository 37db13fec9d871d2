include "cparena_reified.mzn";
predicate fzn_lex_lesseq_int_reif(array[int] of var int: xs, array[int] of var int: ys,
    var bool: c) =
  cparena_before_reif(xs, ys, false, c);
