"""What an audit has found, and how it says so."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

from cparena.experiments.artifacts.stored import StoredRow
from cparena.experiments.console import printable

_MOST_FAULTS = 100


@dataclass
class Findings:
    row_count: int = 0
    faults: list[str] = field(default_factory=list)
    held: Counter[str] = field(default_factory=Counter)  # by what was checked
    unchecked: Counter[str] = field(default_factory=Counter)  # by what was not, and why
    remarks: Counter[str] = field(default_factory=Counter)

    def fault(self, row: StoredRow, words: str) -> None:
        table = min(str(file := row.folder / "runs.csv"), os.path.relpath(file), key=len)
        self.faults.append(f"{table}, line {row.line} ({row.title}): {words}")

    def lines(self) -> Iterator[str]:
        faults = list(dict.fromkeys(self.faults))
        lines = [f"fault: {text}" for text in faults[:_MOST_FAULTS]]
        lines += [f"... and {len(faults) - _MOST_FAULTS} more"] * (len(faults) > _MOST_FAULTS)
        kinds = {"checked": self.held, "not checked": self.unchecked, "note": self.remarks}
        for label, counts in kinds.items():
            lines += [f"{label} ({count}): {words}" for words, count in counts.items() if count]
        if faults:
            plural = "s" * (len(faults) > 1)
            lines.append(f"Failed: {len(faults)} fault{plural} in {self.row_count} rows.")
        else:
            lack = ", as far as they were checked" * any(self.unchecked.values())
            lines.append(f"Passed: no fault in {self.row_count} rows{lack}.")
        return map(printable, lines)
