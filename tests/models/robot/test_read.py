import itertools
import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cparena.backends import Model, solve, total
from cparena.models import InputError, Source
from cparena.models.robot import PROBLEM, Instance
from tests.support import known

ARENA = Instance(3, (1, 2), 1, ((1.5, 2), (4, 4), (0.5, 7), (0, 0)))
JSON = """{
  "capacity": 3,
  "start": [1.5, 2],
  "waste": [[4, 4],
            [0.5, 7]],
  "collectors": [[0, 0]],
  "amounts": [1, 2]
}
"""
CSV = "kind,x,y,amount\nstart,1.5,2,\nwaste,4,4,1\nwaste,0.5,7,2\ncollector,0,0,\n"
VRP = """NAME : café
TYPE : CVRP
DIMENSION : 3
EDGE_WEIGHT_TYPE : EUC_2D
CAPACITY : 5
NODE_COORD_SECTION
1 0 0
2 3 4
3 6 8.4
DEMAND_SECTION
1 2
2 0
3 4
DEPOT_SECTION
2
-1
EOF
"""


def read(content, **options):
    content = content.encode() if isinstance(content, str) else content
    return PROBLEM.read(Source.decode("arena", content), **options)


def test_json_and_csv_give_the_same_instance():
    assert read(JSON) == read(CSV, capacity=3) == ARENA


def test_the_depot_is_the_start_and_the_only_collector():
    instance = read(VRP)
    assert (instance.capacity, instance.amounts, instance.collectors) == (5, (2, 4), range(3, 4))
    assert [instance.distance(0, place) for place in range(4)] == [0, 5, 5, 0]


@pytest.mark.parametrize(
    "resave",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("utf-16-be"),
        lambda text: text.encode("cp1252"),
        lambda text: text.replace("\n", "\r\n"),
        lambda text: text.replace("\n", "\r"),
        lambda text: "\n" + text.replace("\n", " \t\n\n"),
        lambda text: text.replace(" ", "\t"),
        str.upper,
        str.lower,
    ],
)
@pytest.mark.parametrize("text", [JSON, CSV, VRP])
def test_a_resaved_file_reads_the_same(text, resave):
    assert read(resave(text), capacity=4) == read(text, capacity=4)


def test_csv_from_a_spreadsheet():
    text = "Floor 2;;;;\n;;;;\nY;Note;Kind;Amount;X\n"
    text += '2;"a;b";Start;;1,5\n4;;WASTE;1;4\n;;;;\n7;;waste;2,0;0,5\n0;;collector;;0\n'
    assert read(text, capacity=3) == ARENA


@pytest.mark.parametrize(
    ("text", "old", "new", "message"),
    [
        (JSON, '"capacity": 3', '"capacity": 0', "line 2: the capacity is 0, below 1"),
        (JSON, "[[0, 0]]", "[]", "line 6: there is no collector"),
        (JSON, "[1, 2]", "[1, 4]", "line 7: waste 2 is heavier than the capacity"),
        (JSON, "[1, 2]", "[1]", "line 7: amounts has 1 entries, but needs 2"),
        (JSON, "0.5", "NaN", r"line 5: waste\[1\]\[0\] must be a number.*NaN"),
        (JSON, "amounts", "ammounts", "line 7: unknown key 'ammounts'. Did you mean 'amounts'"),
        (JSON, '"amounts"', '"Start"', "line 7: the key 'Start' occurs twice"),
        (JSON, "]\n}", "", "line 7: not valid JSON: the file ends early"),
        (
            JSON,
            '"amounts": [1, 2]',
            '"distances": [[0, -1, 0, 0], [], [], []]',
            "line 7: .*negative",
        ),
        (JSON, "[1, 2]", "[" * 100_000, "nested too deeply"),
        (CSV, "waste,4", "wast,4", "line 3: unknown kind 'wast'. Did you mean 'waste'"),
        (CSV, "collector", "start", "line 5: there is a second start"),
        (CSV, "collector", "waste", "line 5: there is no collector"),
        (CSV, "0.5", "0,5", "line 4: the row has 5 cells"),
        (CSV, "0.5", '"1,234"', "line 4: x is '1,234', where ',' could mark"),
        (CSV, "amount", "amounts", "line 1: unknown column 'amounts'"),
        (VRP, "3 4\nDEPOT", "3 6\nDEPOT", "line 13: the waste at node 3 is heavier"),
        (VRP, "DIMENSION : 3", "DIMENSION : 4", "line 9: the data ends early"),
        (VRP, "DIMENSION : 3", "DIMENSION : 2", "line 9: there is more data"),
        (VRP, "DIMENSION : 3", "DIMENSION : 1000000000", "line 3: DIMENSION must be at most"),
        (VRP, "3 6 8.4", "2 6 8.4", "line 9: node 2 occurs twice"),
        (VRP, "EUC_2D", "EUC_3D", "line 4: unknown EDGE_WEIGHT_TYPE"),
        (VRP, "CAPACITY", "CAPACTY", "line 5: unknown keyword 'CAPACTY'. Did you mean 'CAPACITY'"),
        (VRP, "2\n-1", "-1", "line 15: .*no collector"),
        (VRP, "2\n-1", "2 3\n-1", "line 15: DEPOT_SECTION must hold one depot"),
        ("10 5 6\n1 2 1 2 1\n", "", "", "line 1: not a robot instance"),
    ],
    ids=lambda value: value[:12],
)
def test_a_broken_file_is_named_with_line_and_cause(text, old, new, message):
    with pytest.raises(InputError, match=message):
        read(text.replace(old, new), **({"capacity": 3} if text is CSV else {}))


@pytest.mark.parametrize("triangle", ["UPPER", "LOWER"])
@pytest.mark.parametrize("diagonal", ["", "_DIAG"])
@pytest.mark.parametrize("order", ["ROW", "COL"])
def test_every_matrix_layout(triangle, diagonal, order):
    full = [[0 if i == j else 10 * min(i, j) + max(i, j) for j in range(4)] for i in range(4)]
    cells = [(a, b) if order == "ROW" else (b, a) for a, b in itertools.product(range(4), repeat=2)]
    kept = [(i, j) for i, j in cells if (diagonal if i == j else (i < j) == (triangle == "UPPER"))]

    def parse(layout, places):
        header = f"DIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}\n"
        return read(
            header + "EDGE_WEIGHT_SECTION\n" + "\n".join(str(full[i][j]) for i, j in places)
        )

    instance = parse(f"{triangle}{diagonal}_{order}", kept)
    assert instance == parse("FULL_MATRIX", sorted(cells))
    assert instance.matrix[1] == (1, 0, 12, 13, 1)


@pytest.mark.parametrize(("metric", "expected"), [("EUC_2D", 10), ("CEIL_2D", 11), ("ATT", 4)])
def test_rounding_of_each_metric(metric, expected):
    assert read(VRP.replace("EUC_2D", metric)).distance(1, 2) == expected


@settings(max_examples=600)
@given(
    st.sampled_from([JSON, CSV, VRP]),
    st.lists(
        st.tuples(
            st.integers(0, 200), st.integers(0, 9), st.text('0-1.e,;:"[]{}\n\0 xé', max_size=4)
        ),
        min_size=1,
        max_size=3,
    ),
)
def test_a_mutated_file_gives_an_instance_or_one_error(text, edits):
    for position, length, insertion in edits:
        text = text[: position % len(text)] + insertion + text[position % len(text) + length :]
    try:
        instance = read(text, capacity=4)
    except InputError as error:
        assert str(error).startswith("arena")
    else:
        assert all(instance.distance(0, c) >= 0 for c in instance.collectors)


def test_every_benchmark_file_is_read(data):
    for row in known("tsplib"):
        instance = PROBLEM.load(data / "tsplib" / row["file"])
        assert len(instance.waste) == int(row["nodes"]) - 1
        assert instance.capacity == int(row["capacity"] or len(instance.waste))


def test_a_matrix_in_the_file_is_taken_as_it_is():
    text = PROBLEM.generate_text(0, {"waste": 100, "collectors": 3})
    assert PROBLEM.read(Source("floor", text)).matrix == tuple(
        map(tuple, json.loads(text)["distances"])
    )


@pytest.mark.parametrize(
    ("name", "optimum"),
    [
        ("att48.tsp", 10628),
        ("ulysses16.tsp", 6859),
        ("berlin52.tsp", 7542),
        ("bayg29.tsp", 1610),
        ("gr17.tsp", 2085),
    ],
)
def test_distances_give_the_published_shortest_tour(data, name, optimum):
    instance = PROBLEM.load(data / "tsplib" / name)
    m, nodes = Model(), range(instance.waste.stop)
    edges = {edge: m.bool_var() for edge in itertools.combinations(nodes, 2)}
    for node in nodes:
        m.add(total(x for edge, x in edges.items() if node in edge) == 2)

    def subtours(value):
        for first in nodes:
            loop = {first}
            while (
                more := {v for e, x in edges.items() if value[x] and loop & set(e) for v in e}
                - loop
            ):
                loop |= more
            if first == min(loop) and len(loop) < len(nodes):
                yield total(x for (u, v), x in edges.items() if (u in loop) != (v in loop)) >= 2

    m.add_lazy_cuts(subtours)
    m.minimize(total(instance.distance(*edge) * x for edge, x in edges.items()))
    assert solve(m, "cbc").objective == optimum
