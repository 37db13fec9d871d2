"""From a parsed file to a model."""

from __future__ import annotations

from cparena.backends.formats.flatzinc.annotations import Annotations
from cparena.backends.formats.flatzinc.bounds import Bounds
from cparena.backends.formats.flatzinc.built_ins import BUILT_INS
from cparena.backends.formats.flatzinc.document import Document, Variable
from cparena.backends.formats.flatzinc.global_constraints import GLOBALS
from cparena.backends.modelling.collector import collector_paused
from cparena.backends.modelling.errors import Unsupported
from cparena.backends.modelling.expressions import IntVar
from cparena.backends.modelling.marks import Marked
from cparena.backends.modelling.model import Model, Restriction
from cparena.backends.modelling.search import Search

_TRANSLATIONS = BUILT_INS | GLOBALS


@collector_paused()
def fill_model(m: Model, document: Document, free: bool = False) -> list[IntVar]:
    """Gives the model's variable for each of the file's."""
    if document.declined is not None:
        raise Unsupported(document.declined)
    terms = _variables(m, document)
    m.unseen = set(terms) - {terms[x.number] for x in document.own_variables()}
    m.constraints += [Marked(mark, (), is_optional=False) for mark in sorted(document.folded)]
    for name, own, offset in document.constraints.on(terms):
        if offset in document.marks:
            m.constraints.append(Marked(document.marks[offset], _TRANSLATIONS[name](*own)))
        else:
            m.constraints += _TRANSLATIONS[name](*own)
    if document.goal != "satisfy":
        goal = document.objective
        state = m.minimize if document.goal == "minimize" else m.maximize
        state(terms[goal.number] if isinstance(goal, Variable) else goal)
    notes = Annotations(document.annotations)
    phases, mode = tuple(notes.our_phases(terms)), "free" if free else "annotated"
    if phases or notes.restarts or free:
        m.strategy = Search(phases, restarts=notes.restarts, mode=mode)
    m.start_from({terms[x.number]: value for x, value in notes.start.items()})
    return terms


def _variables(m: Model, document: Document) -> list[IntVar]:
    """A Boolean serves as its own integer."""
    bounds = Bounds(document, m.deadline)
    twins: dict[Variable, Variable] = {}
    for _, (flag, number), _ in document.constraints.named("bool2int"):
        is_pair = type(flag) is type(number) is Variable and not number.is_boolean
        if is_pair and 0 in (values := bounds.domain(number)) and 1 in values:
            twins.setdefault(number, flag)
    own = {x: m.int_var(bounds.domain(x), x.name) for x in document.variables if x not in twins}
    if bounds.invented:
        x, end = bounds.invented[-1]
        worse_end = (document.objective, int(document.goal == "minimize"))
        m.restriction = Restriction(
            f"the file gives {x.name} no {('lower', 'upper')[end]} bound, so we had to invent one",
            spares_optimum=bounds.invented == [worse_end],
        )
    return [own[twins.get(x, x)] for x in document.variables]
