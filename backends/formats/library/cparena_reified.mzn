% What the reified forms of several globals share. Each holds or fails for all values, also outside
% an array or an alphabet, and its new variables follow from its arguments.
include "cparena.mzn";

function var int: cparena_load(int: k, array[int] of var int: bin, array[int] of int: weight) =
  sum(i in index_set(bin))(weight[i] * bool2int(bin[i] = k));

predicate cparena_tasks_apart(array[int] of var int: start, array[int] of var int: duration,
                              bool: strict) =
  forall(own in duration)(own >= 0) /\
  forall(i, j in index_set(start) where i < j)(
    (not strict /\ (duration[i] = 0 \/ duration[j] = 0)) \/
    start[i] + duration[i] <= start[j] \/ start[j] + duration[j] <= start[i]);

predicate cparena_comes_first(int: before, int: after, array[int] of var int: xs) =
  forall(j in index_set(xs))(
    xs[j] != after \/ exists(i in index_set(xs) where i < j)(xs[i] = before));

% Lexicographic order, in which a prefix comes before the longer array.
predicate cparena_before_reif(array[int] of var int: xs, array[int] of var int: ys, bool: strict,
                              var bool: b) =
  let { int: n = min(length(xs), length(ys)), array[1..n + 1] of var bool: from } in
  from[1] = b /\
  from[n + 1] = (length(xs) < length(ys) \/ (not strict /\ length(xs) = length(ys))) /\
  forall(k in 1..n)(
    let { var int: x = array1d(xs)[k], var int: y = array1d(ys)[k] } in
    from[k] <-> x < y \/ (x = y /\ from[k + 1]));

% The place of x in a range, from 1, or else 0.
function var int: cparena_place(var int: x, set of int: range) :: promise_total =
  let { var 0..card(range): place;
        constraint forall(v in range)(place = v - min(range) + 1 <-> x = v) } in place;

% The state 0 is dead, and the letter 0 leads there.
predicate cparena_accepts_reif(array[int] of var int: xs, int: states, set of int: letters,
                               array[int, int] of int: d, int: start, set of int: finals,
                               var bool: b) =
  let { int: width = card(letters) + 1,
        array[int] of int: moves = [
          if q = 0 \/ k = 0 then 0 else d[q, min(letters) + k - 1] endif
          | q in 0..states, k in 0..width - 1],
        array[0..length(xs)] of var 0..states: state } in
  state[0] = start /\
  forall(k in 1..length(xs))(
    state[k] = moves[width * state[k - 1] + cparena_place(array1d(xs)[k], letters) + 1]) /\
  (b <-> state[length(xs)] in finals);

% A permutation, in which a walk from the first node that is no loop meets every other such node.
predicate cparena_one_cycle_reif(array[int] of var int: xs, var bool: also, var bool: b) =
  if length(xs) = 0 then b
  else let { int: n = length(xs),
             array[0..n] of var int: next =
               array1d(0..n, [0] ++ [cparena_place(x, index_set(xs)) | x in xs]),
             array[1..n] of var 0..n: walk } in
    walk[1] = min(k in 1..n)(k + (n - k) * bool2int(next[k] = k)) /\
    forall(k in 2..n)(walk[k] = next[walk[k - 1]]) /\
    (b <-> also /\ forall(i, j in 0..n where i < j)(next[i] != next[j]) /\
           forall(k in 1..n)(next[k] = k \/ exists(node in walk)(node = k)))
  endif;
