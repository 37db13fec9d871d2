"""Section 3 of the Slide paper: with the automaton's states exposed, minimise the visits to one.

A worker takes 11 shifts in 14 days, never four in a row, and three in a row as rarely as possible.
"""

from cparena.backends import Model, solve, total
from cparena.backends.constraints import Among, Dfa, RegularStates

if __name__ == "__main__":
    # A state is the number of shifts in a row so far.
    in_a_row = Dfa(0, range(4), [(n, 0, 0) for n in range(4)] + [(n, 1, n + 1) for n in range(3)])
    m = Model()
    works = [m.bool_var() for _ in range(14)]
    states = [m.int_var(range(len(in_a_row.states))) for _ in works]
    long_runs = m.int_var(range(len(works)))
    m.add(RegularStates(works, in_a_row, states))
    m.add(Among(long_runs, states, [in_a_row.states.index(3)]))
    m.add(total(works) == 11)
    m.minimize(long_runs)
    result = solve(m, "native")
    print(result.status, result.objective, "long runs:", [result[day] for day in works])
