include "cparena_reified.mzn";
predicate fzn_lex_lesseq_bool_reif(array[int] of var bool: xs, array[int] of var bool: ys,
    var bool: c) =
  cparena_before_reif([bool2int(x) | x in xs], [bool2int(y) | y in ys], false, c);
