"""A new constraint, x * y == z, with a native propagator written in Python.

Its decomposition makes it run on every other backend too.
"""

from collections.abc import Iterator

from cparena.backends import Assignment, Draw, Encoder, IntVar, Model, propagate, solutions
from cparena.backends.constraints import Consistency, Constraint, Implies
from cparena.backends.native.custom import CurrentDomains, PythonPropagator


class Product(Constraint):
    def __init__(self, x: IntVar, y: IntVar, z: IntVar) -> None:
        self.scope = (x, y, z)

    def holds(self, value: Assignment) -> bool:
        x, y, z = self.scope
        return value[x] * value[y] == value[z]

    def decompose(self, lowering: Encoder) -> Iterator[Constraint]:
        x, y, z = self.scope
        for v in x.domain:
            yield Implies(lowering.equals(x, v), v * y == z)

    def consistency(self, x: IntVar) -> Consistency:
        return Consistency.DOMAIN

    @classmethod
    def sample(cls, draw: Draw) -> "Product":
        return cls(*(draw.variable(draw.universe) for _ in range(3)))


class ProductSupports(PythonPropagator[Product], constraint=Product):
    def propagate(self, domains: CurrentDomains) -> None:
        x, y, z = self.constraint.scope
        rows = [(a, b, a * b) for a in domains[x] for b in domains[y] if domains.contains(z, a * b)]
        for column, variable in enumerate(self.constraint.scope):
            for v in set(domains[variable]) - {row[column] for row in rows}:
                domains.remove(variable, v)


if __name__ == "__main__":
    m = Model()
    a, b = m.int_var(range(2, 20)), m.int_var(range(2, 20))
    m.add(Product(a, b, m.int_var([91])))
    root = propagate(m)
    print("after propagation:", root and root[a])
    print("on cpsat:", sorted((s[a], s[b]) for s in solutions(m, "cpsat")))
