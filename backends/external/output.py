"""MiniZinc passes over what it cannot read of a solver's output. We look at that ourselves."""

from pathlib import Path

_TAIL = 4096  # bytes
_ENDINGS = ("-" * 10, "=" * 10, "=====UNKNOWN=====", "=====UNSATISFIABLE=====")


def output_fault(raw: Path, status: str, has_found: bool, is_on_time: bool) -> str | None:
    """`raw` is what the solver printed. It is empty for one that is linked into MiniZinc."""
    if status in ("ALL_SOLUTIONS", "OPTIMAL_SOLUTION") and not has_found:
        return "it said that its search was complete, but gave no solution"
    if status == "UNSATISFIABLE" and has_found:
        return "it gave a solution, and then said that there is none"
    if "UNBOUNDED" in status:
        return "it called the model unbounded, in which each variable has bounds"
    if not is_on_time or status not in ("", "UNKNOWN", "SATISFIED") or not raw.exists():
        return None
    with raw.open("rb") as file:
        file.seek(max(0, raw.stat().st_size - _TAIL))
        lines = [line.strip() for line in file.read().decode(errors="replace").split("\n")]
    said = [line for line in lines if line and not line.startswith("%")]
    if not said:
        return None if has_found else "it ended before its time, with no solution and no verdict"
    if said[-1] in _ENDINGS:
        return None
    return f"its output ends in {said[-1][-60:]!a}, which is no whole solution and no verdict"
