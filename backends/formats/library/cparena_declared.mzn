% Tells cparena what a model's variables have become. It constrains nothing.
predicate cparena_declared(array[int] of int: path, array[int] of int: numbers,
                           array[int] of var int: integers, array[int] of var bool: flags);

function array[int] of int: cparena_side(set of int: indices) =
  [if card(indices) = 0 then 1 else min(indices) endif, card(indices)];

predicate cparena_declared_ints(array[int] of int: path, array[int] of int: shape,
                                array[int] of var int: xs) =
  cparena_declared(path, shape, xs, []);

predicate cparena_declared_bools(array[int] of int: path, array[int] of int: shape,
                                 array[int] of var bool: xs) =
  cparena_declared(path, shape, [], xs);

predicate cparena_declared_set(array[int] of int: path, var set of int: s) =
  cparena_declared(path, [v | v in ub(s)], [], [v in s | v in ub(s)]);

% An absent value is 0 here, so that it tells no solutions apart.
predicate cparena_declared_opt_int(array[int] of int: path, var opt int: x) =
  cparena_declared(path, [], [x default 0], [occurs(x)]);

predicate cparena_declared_opt_bool(array[int] of int: path, var opt bool: x) =
  cparena_declared(path, [], [], [x default false, occurs(x)]);
