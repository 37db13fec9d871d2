"""Any MiniZinc or FlatZinc model on integers."""

from cparena.backends.formats import Annotations, Document
from cparena.models.flatzinc.check import check, final_check
from cparena.models.flatzinc.formulations import annotated, free
from cparena.models.flatzinc.generate import generate
from cparena.models.flatzinc.read import gather, prepare, read
from cparena.models.problem import Problem, Sense

__all__ = ["PROBLEM"]

_SENSES: dict[str, Sense] = {"minimize": "min", "maximize": "max", "satisfy": "satisfy"}

PROBLEM: Problem[Document] = Problem(
    name="flatzinc",
    summary="a MiniZinc model with its data, or a FlatZinc file",
    read=read,
    prepare=prepare,
    gather=gather,
    check=check,
    final_check=final_check,
    generate=generate,
    formulations={"annotated": annotated, "free": free},
    instance_sense=lambda document: _SENSES[document.goal],
    features=lambda document: {
        "variables": len(document.variables),
        "constraints": len(document.constraints),
    },
    recommend=lambda _: [("free", "cpsat"), ("annotated", "native")],
    caveats=lambda document: list(dict.fromkeys(Annotations(document.annotations).departures)),
)
