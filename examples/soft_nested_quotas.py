"""Softens a constraint that the paper does not cover: nested quotas, as a flow network.

Students choose projects. Each project has its places, and so has each lab over all of
its projects. One student too many on a project costs 2; a lab's extra students cost 1, then 3.
"""

from cparena.backends import Model, solve
from cparena.backends.constraints import Network, SoftFlow

PROJECTS = [("north", 1), ("north", 2), ("south", 1)]  # lab, places
LABS = {"north": 2, "south": 1}
WISHES = [[0], [0, 1], [1], [1, 2], [0, 2]]

m = Model()
chosen = [m.int_var(wishes) for wishes in WISHES]
network = Network()
for student, x in enumerate(chosen):
    network.arc("source", f"student {student}", demand=1, capacity=1)
    for project in x.domain:
        network.choice(f"student {student}", f"project {project}", x, project)
for project, (lab, places) in enumerate(PROJECTS):
    network.arc(f"project {project}", lab, capacity=places)
    network.arc(f"project {project}", lab, capacity=len(chosen), cost=2)
for lab, places in LABS.items():
    network.arc(lab, "sink", capacity=places)
    network.arc(lab, "sink", capacity=len(chosen), cost=[1, 3])

z = m.int_var(range(50))
quotas = SoftFlow(network, z)
m.add(quotas)
m.minimize(z)
for backend in ("native", "cpsat", "sat"):
    result = solve(m, backend)
    print(backend, result.status, result.objective, quotas.explain(result))
