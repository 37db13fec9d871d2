"""What the code itself says."""

from __future__ import annotations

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


def _claim(kind: type[Constraint]) -> str:
    claims = {case.constraint.consistency(x) for case in _samples(kind) for x in case.domains}
    return ", ".join(level for level in Consistency if level in claims)


@filler
def constraints() -> pd.DataFrame:
    kinds = [
        kind for kind in constraint_classes() if kind.__module__.startswith("cparena.backends.")
    ]
    backends = ["native", "cpsat", "highs", "sat", "choco"]
    return pd.DataFrame(
        {
            "constraint": f"`{kind.__name__}`",
            **{"MIP" if name == "highs" else name: _form(kind, name) for name in backends},
            "consistency": _claim(kind),
        }
        for kind in sorted(
            kinds, key=lambda kind: (kind.__module__.count("."), kind.__module__, kind.__name__)
        )
    )


@filler
def small_roster() -> str:
    code = (ROOT / "examples/small_roster.py").read_text(encoding="utf-8").partition("\n\n")[2]
    return f"\n\n```python\n{code}```\n\n"
