"""What a check gives back."""

from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Claim:
    """What a certificate proves. `status`, `objective` and `bound` are as in a `Result`.

    It holds among the solutions that also meet the `premises`, which the checker cannot derive.
    `values` is the best solution, with the model's own variables first.
    """

    status: str
    objective: float | None
    bound: float | None
    premises: list[str]
    values: tuple[int, ...] | None = field(repr=False)
    model_digest: str = field(repr=False)
    lowering: dict[str, Any] = field(repr=False)  # the options with which the model was lowered
