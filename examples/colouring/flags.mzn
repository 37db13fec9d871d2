% Graph colouring, with a flag for each vertex and colour.
int: n;
array[int, 1..2] of 1..n: edges;
int: most = 1 + max(v in 1..n)(count(array1d(edges), v));

array[1..n, 1..most] of var bool: has;
array[1..most] of var bool: used;

constraint forall(v in 1..n)(exists(c in 1..min(v, most))(has[v, c]));
constraint forall(v in 1..n, c in 1..most)(has[v, c] -> used[c]);
constraint forall(e in index_set_1of2(edges), c in 1..most)(
    not has[edges[e, 1], c] \/ not has[edges[e, 2], c]
);
constraint forall(c in 2..most)(used[c] -> used[c - 1]);

solve minimize sum(used);
