"""`cparena certificate`, and the choice of a model for `cparena solve --certificate`."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from cparena.backends import (
    CertificateError,
    CheckUnfinished,
    OptionError,
    check_certificate,
    load_backend,
)
from cparena.experiments.console import note, printable
from cparena.models import HEURISTIC, Problem
from cparena.models.building import build_model

_BUILDING_SECONDS = 60  # as `solve` has by default, since a formulation may spend a share of it


class Subject(NamedTuple):
    """What a certificate must be about."""

    problem: Problem[Any]
    instance: Any
    model: str | None
    options: Mapping[str, Any]


def certifiable(subject: Subject, backend: str | None = None) -> tuple[str, str]:
    """The model and the backend. The model does not depend on the backend, for a later check."""
    problem, instance, model, _ = subject
    if backend is not None and (
        backend == HEURISTIC or not load_backend(backend).writes_certificates()
    ):
        raise OptionError(f"{backend} writes no certificates: use the backend native or sat")
    advised = sorted(problem.recommend(instance), key=lambda pair: pair[1] != "native")
    names = [*(name for name, _ in advised), *problem.formulations] if model is None else [model]
    for name in names:
        if not problem.is_heuristic(name):
            return name, backend or "native"
    raise OptionError(f"{names[0]} is a heuristic, and has no certificate: name an exact --model")


def show_claim(
    file: Path, subject: Subject | None, drat: Path | None, time_limit: float | None
) -> bool:
    model, scale = None, 1.0
    if subject is not None:
        name, _ = certifiable(subject)
        if subject.model is None:
            note(f"Using the model {name}.")
        seconds = max(time_limit or 0, _BUILDING_SECONDS)
        model, decoding = build_model(*subject[:2], name, subject.options, seconds)
        scale = decoding.scale
    if drat is not None:
        for own in (Path(f"{drat}.cnf"), Path(f"{drat}.drat")):
            if own.exists() and own.samefile(file):
                raise OptionError(f"cannot write to {own}: it is the certificate itself")
        drat.parent.mkdir(parents=True, exist_ok=True)
    try:
        claim = check_certificate(file, model, drat=drat, time_limit=time_limit)
    except CertificateError as error:
        word = "unfinished" if isinstance(error, CheckUnfinished) else "rejected"
        print(f"{word}: {printable(str(error))}")
        return False
    print("checked, but conditional on its premises" if claim.premises else "checked")
    print(f"status     {claim.status}")
    for label, value in (("objective", claim.objective), ("bound", claim.bound)):
        if value is not None:
            scaled = f" ({value / scale:.10g} in the instance's units)" * (scale != 1)
            print(f"{label:<10} {value}{scaled}")
    print(f"model      {printable(claim.model_digest)}")
    for premise in claim.premises:
        print(f"premise    {printable(premise)}")
    if subject is None:
        note("That is about the model in the file. --problem and --instance test that it is yours.")
    return True
