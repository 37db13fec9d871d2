"""One model, solved with a certificate that is then checked."""

import tempfile
from pathlib import Path
from time import monotonic
from typing import Any

from cparena.backends import CertificateError, Model, Result, check_certificate, solve
from cparena.backends.conformance import medium_model
from cparena.backends.conformance.reasons import technique_mix
from cparena.backends.formats import read_model

PLAIN_SECONDS, WRITING_SECONDS, RANDOM_SECONDS = 10, 30, 5


def _is_closed(model: Model, result: Result) -> bool:
    return result.status in ("optimal", "infeasible") or (
        model.objective is None and result.solution is not None
    )


def _certified(model: Model, seconds: float, **options: Any) -> tuple[Result, dict[str, Any]]:
    with tempfile.TemporaryDirectory() as folder:
        result = solve(model, "native", seconds, certificate=Path(folder, "proof"), **options)
        if "certificate" not in result.followed:
            return result, {"accepted": False, "rejected": False, "refusal": result.reason}
        started, refusal = monotonic(), ""
        try:
            claim = check_certificate(Path(folder, "proof"), model)
            if (claim.status, claim.objective, claim.bound) != (
                result.status, result.objective, result.bound,
            ):  # fmt: skip
                refusal = f"{claim} is not the claim of {result}"
        except CertificateError as error:
            refusal = str(error)
        return result, {
            "accepted": not refusal, "rejected": bool(refusal), "refusal": refusal,
            "checking_s": monotonic() - started, "mb": Path(folder, "proof").stat().st_size / 2**20,
        }  # fmt: skip


def on_file(path: Path) -> dict[str, Any]:
    """With a free search. No time has the imports or the reading of the file in it."""
    _certified(Model(), PLAIN_SECONDS)
    model = read_model(path)
    plain = solve(model, "native", PLAIN_SECONDS, follow_search=False)
    row = {"closed": _is_closed(model, plain), "plain_s": plain.seconds}
    if not row["closed"]:
        return row | {"certified": False, "rejected": False}
    result, verdict = _certified(model, WRITING_SECONDS, follow_search=False)
    is_certified = verdict.pop("accepted") and _is_closed(model, result)
    return row | {"certified": is_certified, "writing_s": result.seconds} | verdict


def on_random_model(seed: int) -> dict[str, Any]:
    """Every second one has some techniques switched off, so that the others do more."""
    model, mix = medium_model(seed), technique_mix(seed) if seed % 2 else {}
    result, verdict = _certified(model, RANDOM_SECONDS, seed=seed, **mix)
    return {
        "models": 1, "accepted": verdict["accepted"], "rejected": verdict["rejected"],
        "closed": _is_closed(model, result), "conflicts": result.statistics.get("conflicts", 0),
        "refusal": f"seed {seed}: {verdict['refusal']}",
    }  # fmt: skip
