"""What a row claims, what it has to show for that, and whether a certificate bears it out."""

from __future__ import annotations

import gzip
import io
import shutil
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from cparena.experiments.storage.rounding import NOISE

if TYPE_CHECKING:
    from cparena.backends import Claim

# A certificate lies in a file, or is compressed on its way to another machine.
Certificate: TypeAlias = Path | bytes

SCRATCH_NAME = "run.cert"  # in the temporary folder of a run
PROOFS = ("optimal", "infeasible")
_MOST_PREMISES = 3


def compressed(certificate: Certificate) -> bytes:
    if isinstance(certificate, bytes):
        return certificate
    with certificate.open("rb") as file, gzip.open(packed := io.BytesIO(), "wb", 1) as stream:
        shutil.copyfileobj(file, stream)
    return packed.getvalue()


def put(certificate: Certificate, path: Path) -> Path:
    """A file is moved."""
    if isinstance(certificate, Path):
        shutil.move(certificate, path)
    else:
        with gzip.open(io.BytesIO(certificate)) as stream, path.open("wb") as file:
            shutil.copyfileobj(stream, file)
    return path


class Verdict(StrEnum):
    """It stands where the status of a run would. Any other status says that there is none."""

    HOLDS = "holds"
    FAILS = "fails"
    OPEN = "open"  # it cannot be decided, however long one tries
    WRITTEN = "written"  # native has made a certificate, which is still to be checked


class Units(NamedTuple):
    """The model's objective is `scale` times the instance's, but if not exact only at the best."""

    scale: float = 1
    is_exact: bool = True


@dataclass(frozen=True)
class Stated:
    """A row's claim, in the instance's units."""

    status: str
    objective: float | None
    bound: float | None
    tolerance: float
    sense: str

    @classmethod
    def of(cls, row: Mapping[Any, Any]) -> Stated:
        objective, bound, tolerance = (_number(row[x]) for x in ("objective", "bound", "tolerance"))
        return cls(row["status"], objective, bound, tolerance or 0, row["sense"])

    def __str__(self) -> str:
        return _in_words(self.status, self.objective, self.bound)

    def gain(self, value: float, over: float) -> float:
        """How much better the first is, or 0 if the two differ only by rounding."""
        lead = (value - over) * (1 if self.sense == "max" else -1)
        is_whole = float(value).is_integer() and float(over).is_integer()
        return lead if abs(lead) > self.tolerance + NOISE * abs(over) * (not is_whole) else 0

    def shortfall(self, claim: Claim, units: Units) -> str | None:
        """Why the checked claim of a certificate is not this one."""
        objective, bound = (
            None if own is None else own / units.scale for own in (claim.objective, claim.bound)
        )
        if self._follows_from(claim.status, objective, bound, units.is_exact):
            return None
        return f"it proves {_in_words(claim.status, objective, bound)}, but the row says {self}"

    def _follows_from(
        self, status: str, objective: float | None, bound: float | None, is_exact: bool
    ) -> bool:
        if "infeasible" in (status, self.status):
            return status == self.status
        if self.status in ("optimal", "feasible") and status == "unknown":
            return False
        if (least := self.objective if self.status == "optimal" else self.bound) is None:
            if self.status == "optimal":
                return False
        elif bound is None or self.gain(bound, least) > 0:
            return False
        if self.objective is None:
            return objective is None
        if objective is None or (bound is not None and self.gain(self.objective, bound) > 0):
            return False
        return not (is_exact and self.gain(objective, self.objective))


class Handover(NamedTuple):
    """What a run tells its certifying of the model that it built."""

    size: Sequence[int]  # the numbers of variables and of constraints
    values: Sequence[int] | None  # of the best solution, where native must start from it
    marks: Sequence[str]  # of the constraints that the solver got
    has_certificate: bool


@dataclass(frozen=True)
class Evidence:
    stated: Stated
    run_limit: float  # the seconds that the run had
    solution: str | None = None  # as JSON
    certificate: Certificate | None = None
    handover: Handover | None = None


def premises_cell(premises: Sequence[str]) -> str:
    """There may be thousands of cuts, and `cparena certificate` lists them all."""
    named = list(dict.fromkeys(premises))
    more = [f"and {len(named) - _MOST_PREMISES} more"] * (len(named) > _MOST_PREMISES)
    return "; ".join([*(text[:150] for text in named[:_MOST_PREMISES]), *more])


def _number(cell: Any) -> float | None:
    return None if cell in ("", None) or cell != cell else float(cell)


def _in_words(status: str, objective: float | None, bound: float | None) -> str:
    values = {"objective": objective, "bound": bound}
    figures = [f"{name} {own:.15g}" for name, own in values.items() if own is not None]
    return f"{status} ({', '.join(figures)})" if figures else str(status)
