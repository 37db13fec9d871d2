"""pychoco's modules, which load only on first use, and so only in the solver's own process.

Importing pychoco starts a Java heap with a thread. After a fork, the heap's collector still walks
the stack of that thread, and crashes once another thread has reused it.
"""

import importlib
import importlib.util
import sys
from typing import Any

from cparena.backends.modelling.errors import SolverError

_RESERVED_GB = 33  # of address space, which its heap never touches

if importlib.util.find_spec("pychoco") is None:
    raise ModuleNotFoundError("No module named 'pychoco'")


def require_address_space() -> None:
    if sys.platform != "win32":
        import resource

        if 0 <= (limit := resource.getrlimit(resource.RLIMIT_AS)[0]) < _RESERVED_GB * 2**30:
            raise SolverError(
                f"Choco reserves {_RESERVED_GB} GB of address space, but `ulimit -v` allows "
                f"{limit / 2**30:.3g} GB. Lift that, and limit its memory with `ulimit -d`"
            )


class _Later:
    def __init__(self, module: str) -> None:
        self._module = module

    def __getattr__(self, name: str) -> Any:
        setattr(self, name, value := getattr(importlib.import_module(self._module), name))
        return value


pychoco = _Later("pychoco")
api = _Later("pychoco.backend")  # pychoco hides it, and its own `get_node_count` returns the time
arrays = _Later("pychoco._utils")
automata = _Later("pychoco.objects.automaton.cost_automaton")
diagrams = _Later("pychoco.objects.graphs.multivalued_decision_diagram")
