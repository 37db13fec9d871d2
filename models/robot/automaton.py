"""The finite state automaton model of section 4: equations (13) to (22).

The paper's first position is the start, which has no number. It is dropped, so there are 2K
positions, and `Cost[i]` is the cost of the arc that enters position i.
"""

from __future__ import annotations

import itertools
from typing import Literal

from cparena.backends import IntVar, Model, Phase, Unsupported, redundant, total
from cparena.backends.constraints import Cardinality, Dfa, Element, Regular, Relation, Table
from cparena.models.problem import Decoding
from cparena.models.robot.graph import build_graph, stay_put
from cparena.models.robot.instance import START, Instance

DUMMY = 0
MAX_TRANSITIONS = 2_000_000


def automaton(
    m: Model,
    instance: Instance,
    *,
    capa: Literal["regular", "tables"] = "regular",
    implied: bool = True,
) -> Decoding:
    """`capa` posts the capacity as a Regular or as the paper's tables; `implied` is (16), (17)."""
    W, C = instance.waste, instance.collectors
    graph = build_graph(instance, m.deadline)
    if not W:
        return stay_put(m)
    weight = graph.weight
    N = 2 * len(W)
    greedy = graph.greedy_route[1:] + [DUMMY] * (N + 1 - len(graph.greedy_route))

    leave = [(d, w) for (u, w), d in weight.items() if u == START]
    link = Relation.of(  # (19)
        [(p, d, r) for (p, r), d in weight.items() if p != START]
        + [(p, 0, DUMMY) for p in (DUMMY, *C)]
    )
    Node = [m.int_var(range(C.stop), f"Node[{i}]") for i in range(N)]  # (13)
    Cost = [m.int_var([d for d, _ in leave], "Cost[0]")]
    costs = sorted({q for _, q, _ in link.rows})
    Cost += [m.int_var(costs, f"Cost[{i}]") for i in range(1, N)]
    start = dict(zip(Node, greedy, strict=True))
    legs = itertools.pairwise([START, *greedy])
    start |= {x: 0 if r == DUMMY else weight[p, r] for x, (p, r) in zip(Cost, legs, strict=True)}

    once = dict.fromkeys(W, (1, 1))
    if implied:
        min_path_length = len(W) + max(1, -(-sum(instance.amounts) // instance.capacity))
        D = m.int_var(range(N - min_path_length + 1), "D")  # (17)
        m.add(Cardinality(Node, {**once, DUMMY: D}))  # (15)
        last = m.int_var(range(1, C.stop), "last")
        m.add(redundant(Element(N - 1 - D, Node, last)))  # (16)
        start |= {D: greedy.count(DUMMY), last: graph.greedy_route[-1]}
    else:
        m.add(Cardinality(Node, once))  # (14)

    m.minimize(total(Cost))  # (18)
    m.add(Table([Cost[0], Node[0]], leave))
    for i in range(1, N):
        m.add(Table([Node[i - 1], Cost[i], Node[i]], link))  # (20)

    transitions = _capa(instance, m)  # (21)
    if capa == "regular":
        m.add(Regular(Node, Dfa(0, [0], transitions)))
    else:
        loads, rows = {p for p, _, _ in transitions}, Relation.of(transitions)
        Cap: list[IntVar] = [m.int_var([0]), *(m.int_var(loads, f"Cap[{i}]") for i in range(N))]
        start[Cap[0]] = 0
        for i in range(N):
            m.add(Table([Cap[i], Node[i], Cap[i + 1]], rows))  # (22)
            start[Cap[i + 1]] = start[Cap[i]] + instance.amount(greedy[i]) if greedy[i] in W else 0
    if instance.forbidden_turns:
        m.add(Regular(Node, _turns(instance)))

    # Section 4.1: the greedy route first, then min-dom branch and bound with restarts.
    m.start_from(start)
    m.search(Phase(Node, "first-fail", "min"), restart_on_solution=True)
    return graph.decoding(lambda value: [START, *(value[x] for x in Node if value[x] != DUMMY)])


def _capa(instance: Instance, m: Model) -> list[tuple[int, int, int]]:
    """The triples (load, place, next load), for the loads that can occur."""
    loads = {0}
    for amount in instance.amounts:
        m.deadline.check()
        loads |= {load + amount for load in loads if load + amount <= instance.capacity}
        if len(loads) * instance.collectors.stop > MAX_TRANSITIONS:
            raise Unsupported(
                f"these amounts give the automaton over {MAX_TRANSITIONS:,} transitions; "
                "use `flow`, or coarser units"
            )
    emptied = [(p, q, 0) for p in sorted(loads) for q in (DUMMY, *instance.collectors)]
    filled = [(p, q, p + instance.amount(q)) for p in sorted(loads) for q in instance.waste]
    return emptied + [(p, q, r) for p, q, r in filled if r in loads]


def _turns(instance: Instance) -> Dfa:
    """A state is the longest ending of the route so far that begins a forbidden turn."""
    turns = {turn for turn in instance.forbidden_turns if START not in turn[1:]}
    states = {turn[:length] for turn in turns for length in range(3)} | {()}

    def state_after(*route: int) -> tuple[int, ...]:
        return next(ending for ending in (route[-2:], route[-1:], ()) if ending in states)

    transitions = [
        (state, place, () if place == DUMMY else state_after(*state, place))
        for state in sorted(states)
        for place in range(instance.collectors.stop)
        if (*state, place) not in turns
    ]
    return Dfa(state_after(START), states, transitions)
