import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from cparena.backends import Model, solutions, total
from cparena.backends.solving.session import Session


def lowered(m, backend="highs", **options):
    session = Session(m, backend, None, 0, options)
    session.set_objective()
    session.load()
    return session


def integer_points(program, count):
    """The values of the first columns in every whole solution, by the native engine."""
    m = Model()
    xs = [m.int_var(range(low, high + 1)) for low, high in zip(*program[:2], strict=True)]
    for columns, weights, is_equation, bound in program.rows:
        left = total(w * xs[k] for k, w in zip(columns, weights, strict=True))
        m.add(left == bound if is_equation else left <= bound)
    return {tuple(found[x] for x in xs[:count]) for found in solutions(m, over=xs[:count])}


def optimum(program, costs, continuous):
    """By SciPy. None if there is no solution."""
    matrix = np.zeros((len(program.rows) + 1, len(costs)))
    for line, row in zip(matrix, program.rows, strict=False):
        line[row.columns] = row.weights
    lows = [row.bound if row.is_equation else -np.inf for row in program.rows]
    rows = LinearConstraint(matrix, [*lows, 0], [*(row.bound for row in program.rows), 0])
    kinds = [k not in continuous for k in range(len(costs))]
    return milp(costs, constraints=rows, integrality=kinds, bounds=Bounds(*program[:2])).x
