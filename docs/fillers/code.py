"""What the code itself says."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache

import pandas as pd

from cparena.backends import Deadline, Task, load_backend
from cparena.backends.conformance import Case, cases, constraint_classes
from cparena.backends.constraints import Consistency, Constraint
from docs.fillers.stored import ROOT, filler


@cache
def _samples(kind: type[Constraint]) -> list[Case]:
    return list(cases(kind, 25))


def _form(kind: type[Constraint], name: str) -> str:
    backend = load_backend(name)(Task([], Deadline()), {})
    posted = [case.constraint for case in _samples(kind)]
    if any(map(backend.accepts, posted)):
        return "own"
    has_rows = kind.linearize is not Constraint.linearize
    return "linear" if has_rows and any(map(backend.prefers_linear, posted)) else "decomposed"


def _kinds() -> list[type[Constraint]]:
    ours = (own for own in constraint_classes() if own.__module__.startswith("cparena.backends."))
    return sorted(ours, key=lambda kind: kind.__name__)


def _names(kinds: Iterable[type[Constraint]]) -> str:
    return ", ".join(f"`{kind.__name__}`" for kind in kinds)


@filler
def constraints() -> pd.DataFrame:
    rows = []
    for name in ("native", "cpsat", "highs", "sat", "choco"):
        forms = {kind: _form(kind, name) for kind in _kinds()}
        whole, linear = (
            _names(kind for kind in forms if forms[kind] == form) for form in ("own", "linear")
        )
        backend = "MIP" if name == "highs" else f"`{name}`"
        rows.append({"backend": backend, "takes whole": whole, "gets a linear form of": linear})
    return pd.DataFrame(rows)


@filler
def domain_consistent() -> str:
    def claims(kind: type[Constraint]) -> set[Consistency]:
        return {case.constraint.consistency(x) for case in _samples(kind) for x in case.domains}

    return _names(kind for kind in _kinds() if Consistency.DOMAIN in claims(kind))


@filler
def small_roster() -> str:
    code = (ROOT / "examples/small_roster.py").read_text(encoding="utf-8").partition("\n\n")[2]
    return f"\n\n```python\n{code}```\n\n"
