"""One solver's run on one model: lower, search, cut, check, report."""

from __future__ import annotations

import math

from cparena.backends.modelling.assignment import Assignment
from cparena.backends.modelling.decimals import Exact
from cparena.backends.modelling.errors import TimeUp
from cparena.backends.modelling.result import Interrupted, Result
from cparena.backends.solving.incumbent import Incumbent
from cparena.backends.solving.neighbourhoods import Adaptation, search_neighbourhoods
from cparena.backends.solving.rounds import Rounds
from cparena.backends.solving.session import Session, require_own


def run(session: Session, known: Assignment | None = None, unbeaten: Exact | None = None) -> Result:
    """What the solver itself claims. `known` is a solution for it to beat.

    No solution is better than `unbeaten`. If the solver broke down outside its safe range,
    `reason` says how.
    """
    model = session.model
    session.set_objective()
    rounds = Rounds(session, incumbent := Incumbent(model, session.task, unbeaten))
    adaptation = Adaptation(model.neighbourhoods, session.task.seed)
    session.task.in_models_terms = incumbent.in_models_terms
    session.task.keeps_solutions = bool(model.neighbourhoods) or session.task.is_asked_again
    try:
        if known is None:
            _take_start(session, incumbent)
        else:
            incumbent.adopt(known)
        session.load()
        _pass_on_bounds(session, incumbent)
        if model.neighbourhoods and model.objective is not None:
            search_neighbourhoods(rounds, adaptation)
        else:
            rounds.exhaust()
    except TimeUp:
        pass
    except KeyboardInterrupt:
        raise Interrupted(_report(rounds, adaptation)) from None
    finally:
        session.finish()
    return _report(rounds, adaptation)


def _pass_on_bounds(session: Session, incumbent: Incumbent) -> None:
    """Only those that the result could claim if the search ended now."""
    model, task, passed = session.model, session.task, -math.inf
    if (callback := model.bound_callback) is None or incumbent.bound is None or model.restriction:
        return

    def pass_on(least: int) -> None:
        nonlocal passed
        least = least if task.best is None else min(least, task.best)
        if least > passed and not (task.fixed or session.backend.unsound or session.doubt):
            passed = least
            callback(incumbent.in_models_terms(least))

    pass_on(incumbent.bound)
    if session.backend.takes_fixings or not model.neighbourhoods:  # or it gets a part as the whole
        task.on_bound = pass_on


def _take_start(session: Session, incumbent: Incumbent) -> None:
    model = session.model
    require_own(model, model.start, "the starting solution")
    session.task.start = {x: value for x, value in model.start.items() if x.can_be(value)}
    if model.start and len(model.start) == len(model.variables):
        start = Assignment(dict(model.start), session.left_out)
        if not session.violation(start) and not model.violated_cuts(start):
            session.followed.add("start")
            incumbent.offer(start)


def _report(rounds: Rounds, adaptation: Adaptation) -> Result:
    session, incumbent = rounds.session, rounds.incumbent
    model, backend = session.model, session.backend
    incumbent.raise_bound(backend.bound)
    status, objective, bound = incumbent.claims()
    statistics = session.statistics
    if model.separators:
        statistics |= {"cuts": len(rounds.cuts), "rounds": rounds.count}
    if model.neighbourhoods:
        statistics["neighbourhoods"] = adaptation.rounds
    asked = {
        "cuts": model.separators,
        "search": model.strategy,
        "lns": adaptation.rounds,
        "start": model.start,
        "callback": model.callbacks,
    }
    honoured = backend.followed | session.followed
    followed = frozenset(name for name in honoured if asked.get(name, True))
    lowering = session.lowering_seconds
    return Result(
        status, incumbent.solution, objective, bound, lowering,
        session.deadline.elapsed - lowering, statistics, followed, reason=rounds.breakdown or "",
    )  # fmt: skip
