"""The built-in heuristics and restarts, on the same Langford pairing of 1..19."""

from cparena.backends import Geometric, Luby, Model, Phase, solve
from cparena.backends.constraints import AllDifferent

COUNT = 19

if __name__ == "__main__":
    m = Model()
    firsts = [m.int_var(range(2 * COUNT - k - 1)) for k in range(1, COUNT + 1)]
    m.add(AllDifferent([*firsts, *(x + k + 1 for k, x in enumerate(firsts, 1))]))

    def report(name: str) -> None:
        result = solve(m, "native", time_limit=5, seed=1)
        print(f"{name:<30}{result.status:<10}{dict(result.statistics)}")

    m.search(Phase(firsts, "first-fail"))
    report("first-fail")
    m.search(Phase(firsts, "dom/wdeg"))
    report("dom/wdeg")
    m.search(Phase(firsts, "dom/wdeg"), last_conflict=True)
    report("dom/wdeg, last conflict")
    m.search(Phase(firsts, "random", "random"), restarts=Luby(50))
    report("random, Luby restarts")
    m.search(Phase(firsts, "dom/wdeg", "random"), restarts=Geometric(50, 1.3))
    report("dom/wdeg, geometric restarts")
