% The global constraints that cparena takes whole. Indices count from 1.
predicate cparena_all_different(array[int] of var int: xs, set of int: ignored);
predicate cparena_table(array[int] of var int: xs, array[int] of int: rows);
predicate cparena_regular(array[int] of var int: xs, int: states, int: letters,
                          array[int] of int: moves, int: start, set of int: finals);
predicate cparena_circuit(array[int] of var int: successors);
predicate cparena_subcircuit(array[int] of var int: successors);
predicate cparena_inverse(array[int] of var int: f, array[int] of var int: g);
predicate cparena_cumulative(array[int] of var int: starts, array[int] of var int: lengths,
                             array[int] of var int: demands, var int: capacity);
predicate cparena_disjunctive(array[int] of var int: starts, array[int] of var int: lengths,
                              int: strict);
predicate cparena_diffn(array[int] of var int: xs, array[int] of var int: ys,
                        array[int] of var int: widths, array[int] of var int: heights, int: strict);
predicate cparena_bin_packing(array[int] of var int: loads, array[int] of var int: bins,
                              array[int] of int: sizes);
predicate cparena_cardinality(array[int] of var int: xs, array[int] of int: cover,
                              array[int] of var int: counts);
predicate cparena_cardinality_between(array[int] of var int: xs, array[int] of int: cover,
                                      array[int] of int: lows, array[int] of int: highs);
predicate cparena_lex(array[int] of var int: xs, array[int] of var int: ys, int: strict);
predicate cparena_nvalue(var int: number, array[int] of var int: xs);
predicate cparena_among(var int: number, array[int] of var int: xs, set of int: values);
predicate cparena_precede(array[int] of int: values, array[int] of var int: xs);
predicate cparena_sliding_sum(int: low, int: high, int: width, array[int] of var int: xs);

% The variables, shifted so that the least of these indices becomes 1.
function array[int] of var int: cparena_from_one(array[int] of var int: xs, set of int: indices) =
  if card(indices) = 0 \/ min(indices) = 1 then array1d(xs)
  else [x + 1 - min(indices) | x in xs] endif;

% Only the common length counts, and then the shorter array comes first.
predicate cparena_lex_any(array[int] of var int: xs, array[int] of var int: ys, bool: strict) =
  let { int: n = min(length(xs), length(ys)) } in
  cparena_lex([array1d(xs)[k] | k in 1..n], [array1d(ys)[k] | k in 1..n],
              bool2int(length(xs) > length(ys) \/ (strict /\ length(xs) = length(ys))));

predicate cparena_boxes_apart(array[int] of var int: x, array[int] of var int: y,
                              array[int] of var int: dx, array[int] of var int: dy, bool: strict) =
  forall(i, j in index_set(x) where i < j)(
    (not strict /\ exists(k in [i, j])(dx[k] = 0 \/ dy[k] = 0)) \/
    exists(a, b in [i, j] where a != b)(x[a] + dx[a] <= x[b] \/ y[a] + dy[a] <= y[b]));

% Sizes that may be negative are no boxes, and get the plain meaning.
predicate cparena_diffn_any(array[int] of var int: x, array[int] of var int: y,
                            array[int] of var int: dx, array[int] of var int: dy, bool: strict) =
  if length(x) < 2 then true
  elseif forall(size in array1d(dx) ++ array1d(dy))(has_bounds(size) /\ lb(size) >= 0)
  then cparena_diffn(x, y, dx, dy, bool2int(strict))
  else cparena_boxes_apart(x, y, dx, dy, strict)
  endif;
