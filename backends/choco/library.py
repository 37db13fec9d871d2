"""pychoco's modules, which load only on first use, and so only in the solver's own process.

Importing pychoco starts a Java heap with a thread. After a fork, the heap's collector still walks
the stack of that thread, and crashes once another thread has reused it.
"""

import importlib
import importlib.util
from typing import Any

if importlib.util.find_spec("pychoco") is None:
    raise ModuleNotFoundError("No module named 'pychoco'")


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
