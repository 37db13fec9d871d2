"""Picks the format, refuses what it would lose, and writes the file with its map."""

from __future__ import annotations

import json
import math
import pkgutil
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from cparena.backends.constraints import Constraint, Linear
from cparena.backends.files import write_together
from cparena.backends.formats.writer import Goal
from cparena.backends.modelling.errors import OptionError, Unsupported, unknown_name
from cparena.backends.modelling.expressions import IntVar, whole_terms
from cparena.backends.modelling.model import Model
from cparena.backends.solving.claims import plain_copy
from cparena.backends.solving.session import Session

# The writer, which is imported on use, and what begins a comment.
SUFFIXES = {
    ".mzn": ("cparena.backends.formats.minizinc.writing:MiniZincWriter", "%"),
    ".fzn": ("cparena.backends.formats.flatzinc.writing:FlatZincWriter", "%"),
    ".lp": ("cparena.backends.exporting.programs:LpWriter", "\\"),
    ".mps": ("cparena.backends.exporting.programs:MpsWriter", "*"),
    ".cnf": ("cparena.backends.exporting.dimacs:CnfWriter", "c"),
}


class Export(NamedTuple):
    """`variables` has an entry for each of the model's, in their order, as the map file does."""

    path: Path
    map_path: Path
    variables: list[dict[str, Any]]
    notes: list[str]


def export(
    model: Model,
    path: str | Path,
    *,
    lossy: bool = False,
    notes: Iterable[str] = (),
    symmetry_breaking: bool = True,
) -> Export:
    """Write `.mzn`, `.fzn`, `.lp`, `.mps` or `.cnf`, and beside it the map `PATH.map.json`.

    Lazy cuts, an objective after the first, and any in CNF raise `Unsupported`. With `lossy` they
    are left out, and the file and its map say so, along with any other `notes`. So they do if the
    model's symmetry breaking is left out. A failure leaves the earlier files as they were.

    The map lists the variables in order, each with its name in the file (`as`). For CNF a value is
    its `base`, plus the weight of each true one of its `literals`. A constraint's name becomes a
    comment, or in LP and MPS part of the name of each row that it alone has. The objective keeps
    its sense. In LP and MPS a fixed column carries its constant, and in `.mzn` and `.fzn` one with
    decimals is scaled, by a factor that the file states.
    """
    path = Path(path)
    if (suffix := path.suffix.lower()) not in SUFFIXES:
        raise OptionError(unknown_name("format", suffix, SUFFIXES))
    target, comment = SUFFIXES[suffix]
    plain, losses = plain_copy(model), []
    if suffix == ".cnf" and model.objective is not None:
        losses.append("CNF cannot hold the objective")
    elif len(model.objectives) > 1:
        losses.append("a file holds only the first objective")
    options = {"symmetry_breaking": symmetry_breaking}
    session = Session(plain, pkgutil.resolve_name(target), None, 0, options)
    session.set_objective()
    names: dict[int, str] = {}
    session.load(_noting_names(session, names))
    if session.has_cuts:
        losses.append("a file cannot hold lazy cuts, so it has solutions that the model rejects")
    if losses and not lossy:
        raise Unsupported(f"{'; '.join(losses)}. Export it as `lossy` to write the rest")
    stated = [*losses, *notes, *([model.restriction.reason] if model.restriction else [])]
    stated += ["the model's symmetry breaking is left out"] * bool(session.left_out)
    goal = _goal(model, session)
    if goal is not None and goal.scale > 1 and suffix in (".mzn", ".fzn"):
        stated.append(f"the objective is {goal.scale} times the model's, to make it whole")
    stated = [" ".join(note.split()) for note in stated]
    if session.doubt is not None:
        stated.append(f"a floating-point solver may give a false proof: {session.doubt}")
    writer: Any = session.backend
    if session.is_refuted:
        _contradict(writer)
    variables = [
        {"name": x.name, **(writer.spelling(x) if suffix == ".cnf" else {"as": writer.names[x]})}
        for x in model.variables
    ]
    labels = writer.label({number: _one_line(name) for number, name in names.items()})
    labels += [f"no lines of its own: {_one_line(name)}" for name in _unplaced(session, names)]
    header = "".join(f"{comment} {line}\n" for line in ["Written by cparena", *stated, *labels])
    text = header + writer.text(goal)
    path.parent.mkdir(parents=True, exist_ok=True)
    map_path = path.with_name(f"{path.name}.map.json")
    the_map = json.dumps({"notes": stated, "variables": variables}) + "\n"
    write_together({path: text.encode("ascii", "backslashreplace"), map_path: the_map})
    return Export(path, map_path, variables, stated)


def _one_line(text: str) -> str:
    """Some readers stop at a long line, or at a control character."""
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())[:200]


def _noting_names(session: Session, names: dict[int, str]) -> Iterator[Constraint]:
    """Gives the constraints, and notes the name of each line that is written for them."""
    writer: Any = session.backend
    for constraint in session.model.constraints:
        before = writer.written
        yield constraint
        if (name := session.model.origins.name(constraint)) is not None:
            names |= dict.fromkeys(range(before, writer.written), name)


def _unplaced(session: Session, names: dict[int, str]) -> list[str]:
    """Their constraints always hold, or share their rows with others."""
    placed, model = {None, *names.values()}, session.model
    every = dict.fromkeys(map(model.origins.name, model.constraints))
    return [str(name) for name in every if name not in placed]


def _contradict(writer: Any) -> None:
    """With two rows, since not every reader takes one that has no variable."""
    writer.add_variable(x := IntVar(range(2), ""))
    writer.add_constraint(Linear({x: 1}, "<=", 0))
    writer.add_constraint(Linear({x: -1}, "<=", -1))


def _goal(model: Model, session: Session) -> Goal | None:
    if model.objective is None or session.task.objective is None:
        return None
    constant, scale = model.objective.exact()[1], whole_terms(model.objective)[1]
    whole = math.lcm(scale, constant.denominator)
    factor = (-1 if model.maximizing else 1) * whole // scale
    terms = {x: factor * weight for x, weight in session.task.objective.items() if x.size > 1}
    fixed = sum(factor * w * x.low for x, w in session.task.objective.items() if x.size == 1)
    return Goal(model.maximizing, terms, int(constant * whole) + fixed, whole)
