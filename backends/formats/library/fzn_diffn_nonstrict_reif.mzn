include "cparena_reified.mzn";
predicate fzn_diffn_nonstrict_reif(array[int] of var int: x, array[int] of var int: y,
    array[int] of var int: dx, array[int] of var int: dy, var bool: b) =
  b <-> cparena_boxes_apart(x, y, dx, dy, false);
