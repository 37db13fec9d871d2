"""The measures against their definitions, the paper's examples, and OR-Tools' flows."""

import functools
import itertools
import random

import pytest
from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

from cparena.backends import (
    Model,
    ModelError,
    Phase,
    Unsupported,
    count_solutions,
    propagate,
    solve,
)
from cparena.backends.constraints import (
    Dfa,
    Network,
    Same,
    SoftAllDifferent,
    SoftCardinality,
    SoftFlow,
    SoftRegular,
    SoftSame,
)


def word(text):
    return ["abcde".index(letter) for letter in text]


# a+ b+ a+ | c+, and the language of pairs aa bb aa ...
FIGURE_7 = Dfa(
    0,
    [3, 4],
    [(0, 0, 1), (1, 0, 1), (1, 1, 2), (2, 1, 2), (2, 0, 3), (3, 0, 3), (0, 2, 4), (4, 2, 4)],
)
PAIRS = Dfa(0, [2, 4], [(0, 0, 1), (1, 0, 2), (2, 1, 3), (3, 1, 4), (4, 0, 1), (0, 1, 3)])
EXAMPLE_2 = {1: (1, 2), 2: (3, 5)}


@pytest.mark.parametrize(
    ("build", "values", "measure"),
    [
        (lambda xs, z: SoftAllDifferent(xs, z, "var"), word("bbbb"), 3),
        (lambda xs, z: SoftAllDifferent(xs, z, "dec"), word("bbbb"), 6),
        (lambda xs, z: SoftCardinality(xs, EXAMPLE_2, z, "var"), [1, 1, 2, 1], 2),
        (lambda xs, z: SoftCardinality(xs, EXAMPLE_2, z, "val"), [1, 1, 1, 1], 5),
        (lambda xs, z: SoftRegular(xs, FIGURE_7, z, "var"), word("caab"), 3),
        (lambda xs, z: SoftRegular(xs, FIGURE_7, z, "edit"), word("caab"), 2),
        (lambda xs, z: SoftRegular(xs, FIGURE_7, z, "edit"), word("aaab"), 1),
        (lambda xs, z: SoftRegular(xs, FIGURE_7, z, "edit", same_length=True), word("aaab"), 2),
        (lambda xs, z: SoftRegular(xs, PAIRS, z, "var"), word("abbaabbaab"), 5),
        (lambda xs, z: SoftRegular(xs, PAIRS, z, "edit"), word("abbaabbaab"), 2),
        (lambda xs, z: SoftSame(xs[:3], xs[3:], z), word("accabc"), 1),
    ],
)
def test_the_papers_examples(build, values, measure, backend):
    m = Model()
    xs, z = [m.int_var(range(3)) for _ in values], m.int_var(range(9))
    m.add(soft := build(xs, z))
    for x, v in zip(xs, values, strict=True):
        m.add(x == v)
    m.minimize(z)
    result = solve(m, backend)
    assert (result.status, result.objective, soft.violation(result)) == (
        "optimal",
        measure,
        measure,
    )


@pytest.mark.parametrize("encoding", ["auto", "flow"])
@pytest.mark.parametrize(
    ("measure", "n", "counts"),
    [
        ("var", 4, [120, 480, 620, 625]),
        ("var", 5, [720, 4320, 7320, 7770, 7776]),
        ("dec", 4, [120, 480, 540, 620, 620, 620, 625]),
        ("dec", 5, [720, 4320, 6120, 7320, 7620, 7620, 7770]),
    ],
)
def test_the_counts_of_the_global_constraint_catalog(measure, n, counts, encoding):
    for most, expected in enumerate(counts):
        m = Model()
        xs = [m.int_var(range(n + 1)) for _ in range(n)]
        m.add(SoftAllDifferent(xs, most, measure, encoding=encoding))
        count = count_solutions(m)
        assert (count.solutions, count.statistics["failures"]) == (expected, 0)


def least_cost_by_ortools(arcs, domains):
    flow, supply, base = SimpleMinCostFlow(), [0] * 40, 0
    for tail, head, demand, capacity, cost, x, v in arcs:
        if x is None or v in domains[x]:
            flow.add_arc_with_capacity_and_unit_cost(tail, head, capacity - demand, cost)
            supply[tail] -= demand
            supply[head] += demand
            base += demand * cost
    flow.set_nodes_supplies(range(40), supply)
    return base + flow.optimal_cost() if flow.solve() == flow.OPTIMAL else None


def test_flow_costs_and_filtering_match_ortools_on_random_networks():
    pruned = infeasible = 0
    for seed in range(60):
        rng, m, network = random.Random(seed), Model(), Network(0, 1)
        xs = [m.int_var(range(4)) for _ in range(8)]
        arcs = [(0, 20 + i, 1, 1, 0, None, None) for i in range(8)]
        for (i, x), v in itertools.product(enumerate(xs), range(4)):
            arcs.append((20 + i, rng.randint(2, 12), 0, 1, rng.randrange(9), x, v))
        for _ in range(50):
            ends, demand = (rng.choice([0, *range(2, 13)]), rng.randint(1, 12)), rng.random() < 0.1
            arcs.append((*ends, int(demand), rng.randint(1, 5), rng.randrange(20), None, None))
        for tail, head, demand, capacity, cost, x, v in arcs:
            if x is None:
                network.arc(tail, head, demand, capacity, cost)
            else:
                network.choice(tail, head, x, v, cost)
        arcs.append((1, 0, 0, 1000, 0, None, None))
        domains = {x: x.domain for x in xs}
        least = least_cost_by_ortools(arcs, domains)
        z = m.int_var(range((least or 9000) + rng.randint(1, 8)))
        m.add(soft := SoftFlow(network, z))
        values = {x: rng.randrange(4) for x in xs}
        fixed = {x: [v] for x, v in values.items()}
        assert soft.violation(values) == least_cost_by_ortools(arcs, fixed)
        reached = propagate(m)
        assert (reached and reached[z][0]) == least
        infeasible += least is None
        for x in xs if reached else ():
            costs = [least_cost_by_ortools(arcs, domains | {x: [v]}) for v in x.domain]
            assert reached[x] == [v for v, c in enumerate(costs) if c is not None and c <= z.high]
            pruned += len(reached[x]) < 4
    assert pruned > 100 and infeasible


@pytest.mark.parametrize("seed", range(40))
def test_specialised_and_generic_algorithms_search_the_same_tree(seed):
    def run(encoding):
        rng, m = random.Random(seed), Model()
        xs = [m.int_var(rng.sample(range(7), rng.randint(1, 3))) for _ in range(14)]
        a, b, c = zs = [m.int_var(range(200)) for _ in range(3)]
        m.add(SoftAllDifferent(xs[:10], a, rng.choice(["var", "dec"]), {2: [1, 4]}, encoding))
        counts = {v: (rng.randint(0, 3), 3) for v in range(6)}
        m.add(SoftCardinality(xs[3:], counts, b, "val", [2, 5], {1: 3}, encoding=encoding))
        m.add(SoftRegular([*xs[::2]], PAIRS, c, "edit", 2, 1, 3, encoding=encoding))
        m.minimize(sum(zs))
        m.search(Phase(xs))
        result = solve(m)
        return result.objective, result.statistics["nodes"], result.statistics["failures"]

    assert run("auto") == run("flow")


def edit_distance(first, second, substitution, insertion, deletion):
    @functools.cache
    def rest(i, j):
        if i == len(first) or j == len(second):
            return (len(first) - i) * deletion + (len(second) - j) * insertion
        paired = rest(i + 1, j + 1) + substitution * (first[i] != second[j])
        return min(paired, rest(i + 1, j) + deletion, rest(i, j + 1) + insertion)

    return rest(0, 0)


@pytest.mark.parametrize("costs", [(1, 1, 1), (3, 1, 2), (1, 4, 2), (5, 1, 1)])
def test_the_nearest_word_is_accepted_and_nearest(costs):
    words = (w for n in range(9) for w in itertools.product(range(3), repeat=n))
    language = list(filter(FIGURE_7.accepts, words))
    for given in itertools.product(range(3), repeat=4):
        found = SoftRegular(given, FIGURE_7, 0, "edit", *costs).explain({})
        assert FIGURE_7.accepts(found.nearest)
        assert found.measure == edit_distance(given, found.nearest, *costs)
        assert found.measure == min(edit_distance(given, w, *costs) for w in language)
        found = SoftRegular(given, FIGURE_7, 0, "var").explain({})
        assert list(found.change) == [i for i in range(4) if given[i] != found.nearest[i]]


@pytest.mark.parametrize("weights", [{}, {0: 3, 1: 2, 2: 5}])
def test_the_variable_based_measure_is_the_cheapest_change(weights):
    ranges, m = {0: (1, 1), 1: (2, 3), 2: (0, 1)}, Model()
    xs = [m.int_var(range(4)) for _ in range(4)]
    soft = SoftCardinality(xs, ranges, 0, "var", weights=weights)
    rows = list(itertools.product(range(4), repeat=4))
    valid = [row for row in rows if all(a <= row.count(v) <= b for v, (a, b) in ranges.items())]
    for row in rows:
        changes = {tuple(i for i in range(4) if row[i] != goal[i]) for goal in valid}
        prices = {change: sum(weights.get(row[i], 1) for i in change) for change in changes}
        found = soft.explain(dict(zip(xs, row, strict=True)))
        assert found.measure == prices[found.change] == min(prices.values())


def test_an_explanation_names_shortage_and_excess():
    soft = SoftCardinality([1, 1, 1, 1], EXAMPLE_2, 0, "val", shortage={2: [1, 10]}, excess=7)
    assert str(soft.explain({})) == "measure 35; value 2 is 3 short; value 1 is 2 in excess"
    found = SoftSame(word("acc"), word("abc"), 0).explain({})
    assert (found.shortage, found.excess, found.change) == ({1: 1}, {2: 1}, (2,))


def leaky_network(x):
    network = Network()
    network.arc("source", "x", 1, 1)
    network.choice("x", "sink", x, 0)
    network.arc("x", "sink")
    return network


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda x: SoftCardinality([x], {0: (1, 1), 1: (1, 1)}, 0, "var"), "undefined"),
        (lambda x: SoftCardinality([x], {0: (0, 0), 1: (0, 0)}, 0, "var"), "undefined"),
        (lambda x: SoftCardinality([x], {0: (2, 1)}, 0), "empty range"),
        (lambda x: SoftCardinality([x], {0: (0, 1)}, 0, "var", excess=2), "`weights` alone"),
        (lambda x: SoftAllDifferent([x], 0, "val"), "Did you mean 'var'"),
        (lambda x: SoftAllDifferent([x], 0, weights=[3, 1]), "never falls"),
        (lambda x: SoftRegular([x], PAIRS, 0, "edit", insertion=-1), "0 or more"),
        (lambda x: Same([x], []), "equal lengths"),
        (lambda x: SoftFlow(leaky_network(x), 0), "exactly one unit of flow must cross"),
    ],
)
def test_a_malformed_constraint_is_named(build, message):
    with pytest.raises(ModelError, match=message):
        build(Model().bool_var())


def test_costs_that_could_overflow_are_refused():
    m = Model()
    m.add(SoftAllDifferent([m.bool_var() for _ in range(3)], 5, weights=2**62))
    with pytest.raises(Unsupported, match="its costs"):
        solve(m)


@pytest.mark.parametrize("encoding", ["auto", "flow"])
def test_a_wide_range_is_pruned_to_the_automatons_values(encoding):
    m = Model()
    xs = [m.int_var(range(-5000, 5000)) for _ in range(2)]
    m.add(SoftRegular(xs, FIGURE_7, 0, encoding=encoding))
    domains = propagate(m)
    assert [domains[x] for x in xs] == [[2], [2]]
