"""The parameters of a balanced incomplete block design."""

import json
from typing import NamedTuple

from cparena.backends import OptionError
from cparena.models.files import JsonDocument, Source

MAX_CELLS = 1_000_000
_KEYS = ("v", "b", "r", "k", "lambda")


class Instance(NamedTuple):
    """v objects in b blocks of k. Each object is in r blocks, and each two share `shared`."""

    v: int
    b: int
    r: int
    k: int
    shared: int


def read(source: Source) -> Instance:
    document = JsonDocument.parse(Source(source.name, source.text.replace("λ", "lambda")))
    fields = document.fields(_KEYS)
    for key in _KEYS:
        if fields[key].integer() < (least := int(key in "vb")):
            raise fields[key].error(f"{key} must be at least {least}")
    instance = Instance(*(fields[key].integer() for key in _KEYS))
    if instance.v * instance.b > MAX_CELLS:
        raise fields["b"].error(f"v times b is past the limit of {MAX_CELLS:,}")
    return instance


def generate(
    seed: int, *, v: int, k: int, lambda_: int, b: int | None = None, r: int | None = None
) -> str:
    """Nothing is random. b and r follow from the others, unless they are given."""
    if not (2 <= k <= v and lambda_ >= 1):
        raise OptionError("it takes 2 <= k <= v, and lambda >= 1")
    if (r is None and lambda_ * (v - 1) % (k - 1)) or (
        b is None and lambda_ * v * (v - 1) % (k * (k - 1))
    ):
        raise OptionError(
            f"no design has v = {v}, k = {k}, lambda = {lambda_}: b or r would be a fraction"
        )
    r = lambda_ * (v - 1) // (k - 1) if r is None else r
    b = v * r // k if b is None else b
    return json.dumps(dict(zip(_KEYS, (v, b, r, k, lambda_), strict=True))) + "\n"
