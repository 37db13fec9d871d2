% Graph colouring, with a number for each vertex.
include "seq_precede_chain.mzn";

int: n;
array[int, 1..2] of 1..n: edges;
int: most = 1 + max(v in 1..n)(count(array1d(edges), v));

array[1..n] of var 1..most: colour;

constraint forall(e in index_set_1of2(edges))(colour[edges[e, 1]] != colour[edges[e, 2]]);
constraint seq_precede_chain(colour);  % the colours are interchangeable

solve :: int_search(colour, first_fail, indomain_min) minimize max(colour);
