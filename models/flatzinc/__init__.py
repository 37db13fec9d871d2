"""Any MiniZinc or FlatZinc model on integers."""

from backends.formats import Annotations, Document
from models.flatzinc.check import check, final_check
from models.flatzinc.formulations import annotated, free
from models.flatzinc.generate import generate
from models.flatzinc.read import gather, prepare, read
from models.problem import Problem, Sense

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
