"""Random MiniZinc models, each beside its meaning in plain Python.

An undefined number is None. It makes the nearest condition around it false.
"""

from __future__ import annotations

import itertools
import operator
import tempfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from random import Random
from typing import Any, NamedTuple

from cparena.backends.conformance.minizinc_globals import GLOBALS
from cparena.backends.conformance.sampler import ConformanceError
from cparena.backends.formats import FormatError, read_model, solver_description
from cparena.backends.modelling.assignment import Assignment
from cparena.backends.solving.enumeration import count_solutions, solutions
from cparena.backends.solving.minizinc_program import run_minizinc
from cparena.backends.solving.solve import solve

Point = Mapping[str, Any]


def _quotient(x: int, y: int) -> int | None:
    return int(x / y) if y else None


_ARITHMETIC: dict[str, Callable[..., int | None]] = {
    "({} + {})": operator.add, "({} - {})": operator.sub, "({} * {})": operator.mul,
    "min({}, {})": min, "max({}, {})": max, "({} div {})": _quotient,
    "({} mod {})": lambda x, y: x - y * int(x / y) if y else None,
    "abs({})": abs, "(-2 * {})": lambda x: -2 * x,
    "[2, -1, 0][{}]": lambda k: (2, -1, 0)[k - 1] if 1 <= k <= 3 else None,
    "[{}, {}][{}]": lambda a, b, k: (a, b)[k - 1] if 1 <= k <= 2 else None,
}  # fmt: skip
_COMPARISONS = {
    "=": operator.eq, "!=": operator.ne, "<=": operator.le, "<": operator.lt, ">=": operator.ge,
    ">": operator.gt,
}  # fmt: skip
_CONNECTIVES = {
    "/\\": operator.and_, "\\/": operator.or_, "->": operator.le, "<->": operator.eq,
    "xor": operator.ne,
}  # fmt: skip


class FalseOptimum(ConformanceError):
    """Or a false claim that there is no solution."""


class Part(NamedTuple):
    text: str
    value: Callable[[Point], Any]


def _applied(
    pattern: str, meaning: Callable[..., Any], *parts: Part, undefined: Any = None
) -> Part:
    def value(point: Point) -> Any:
        values = [part.value(point) for part in parts]
        return undefined if None in values else meaning(*values)

    return Part(pattern.format(*(part.text for part in parts)), value)


class MiniZincFormula:
    def __init__(self, seed: int) -> None:
        self.seed, self._random = seed, Random(seed)
        rng = self._random
        self.domains: dict[str, list[Any]] = {"p": [False, True], "q": [False, True]}
        lines = ["var bool: p;", "var bool: q;"]
        for name in "xyz":
            self.domains[name] = values = sorted(rng.sample(range(-2, 5), rng.randint(2, 4)))
            if rng.random() < 0.6:
                values[:] = range(first := rng.randint(-1, 1), first + len(values))
            lines.append(f"var {{{', '.join(map(str, values))}}}: {name};")
        if rng.random() < 0.5:
            self.domains["o"] = [None, first := rng.randint(-1, 1), first + 1]
            lines.append(f"var opt {first}..{first + 1}: o;")
        elif rng.random() < 0.3:
            self.domains["s"] = [(), (1,), (2,), (1, 2)]
            lines.append("var set of 1..2: s;")
        self._files: set[str] = set()
        rules = [self._condition(rng.randint(1, 3)) for _ in range(rng.choice([1, 1, 2]))]
        goal = self._number(rng.randint(0, 2))
        lines += [f"constraint {rule.text};" for rule in rules]
        lines += [f"var int: goal = {goal.text};", "solve minimize goal;"]
        self.text = "\n".join([*(f'include "{name}.mzn";' for name in sorted(self._files)), *lines])
        rows = itertools.product(*self.domains.values())
        points = (dict(zip(self.domains, row, strict=True)) for row in rows)
        self.solutions = {
            (*point.values(), cost)
            for point in points
            if (cost := goal.value(point)) is not None and all(own.value(point) for own in rules)
        }

    def _variable(self, name: str) -> Part:
        return Part(name, lambda point: point[name])

    def _number(self, depth: int) -> Part:
        rng, kind = self._random, self._random.random()
        if depth <= 0:
            if kind < 0.15:
                return Part(f"({(number := rng.randint(-1, 3))})", lambda _: number)
            if kind < 0.25:
                return _applied("bool2int({})", int, self._variable(rng.choice("pq")))
            return self._variable(rng.choice("xyz"))
        if kind < 0.25:
            return _applied("bool2int({})", int, self._condition(depth - 1))
        a, b = self._number(depth - 1), self._number(rng.randrange(depth))
        if kind < 0.35:
            test = self._condition(depth - 1)
            text = f"(if {test.text} then {a.text} else {b.text} endif)"
            return Part(text, lambda point: (a if test.value(point) else b).value(point))
        if kind < 0.5 and "o" in self.domains:
            x = self._variable(rng.choice("xyz"))
            if rng.random() < 0.5:
                return Part(f"sum([o, {x.text}])", lambda point: (point["o"] or 0) + x.value(point))
            return Part(
                f"(o default {x.text})",
                lambda point: x.value(point) if point["o"] is None else point["o"],
            )
        if kind < 0.5 and "s" in self.domains:
            return _applied("card({})", len, self._variable("s"))
        pattern, meaning = rng.choice(list(_ARITHMETIC.items()))
        return _applied(pattern, meaning, *[a, b, self._number(0)][: pattern.count("{}")])

    def _condition(self, depth: int) -> Part:
        rng, kind = self._random, self._random.random()
        if depth > 0 and kind < 0.5:
            symbol, joined = rng.choice(list(_CONNECTIVES.items()))
            sides = self._condition(depth - 1), self._condition(rng.randrange(depth))
            return _applied(f"({{}} {symbol} {{}})", joined, *sides)
        if depth > 0 and kind < 0.6:
            return _applied("(not {})", operator.not_, self._condition(depth - 1))
        if (kind := rng.random()) < 0.3:
            return self._global(depth)
        if kind < 0.4:
            return self._variable(rng.choice("pq"))
        a = self._number(depth)
        if kind < 0.55 and "o" in self.domains:
            return self._on_optional(a)
        if kind < 0.55 and "s" in self.domains:
            members = self._variable("s")
            return _applied("({} in {})", lambda x, s: x in s, a, members, undefined=False)
        if kind < 0.6:
            pattern = "(let {{ var 0..2: local = {} }} in local != 1)"
            return _applied(pattern, lambda x: x in (0, 2), a, undefined=False)
        symbol, compared = rng.choice(list(_COMPARISONS.items()))
        b = self._number(rng.randint(0, depth))
        return _applied(f"({{}} {symbol} {{}})", compared, a, b, undefined=False)

    def _on_optional(self, a: Part) -> Part:
        """An order holds for an absent value, as `~=` does, and `=` does not."""
        tests: dict[str, Callable[..., bool]] = {
            "(o = {})": operator.eq,
            "(o != {})": operator.ne,
            "(o ~= {})": lambda o, x: o is None or o == x,
            "(o < {})": lambda o, x: o is None or o < x,
            "(o >= {})": lambda o, x: o is None or o >= x,
        }
        if self._random.random() < 0.25:
            return Part("occurs(o)", lambda point: point["o"] is not None)
        pattern, test = self._random.choice(list(tests.items()))
        return Part(
            pattern.format(a.text),
            lambda point: (x := a.value(point)) is not None and test(point["o"], x),
        )

    def _global(self, depth: int) -> Part:
        rng, own = self._random, self._random.choice(GLOBALS)
        self._files.add(own.file)
        most = min(depth, 1) * (">" not in own.call)  # a comparison would absorb an undefined term
        terms = [self._number(most * (rng.random() < 0.3)) for _ in range(own.arity)]
        value = _applied("", lambda *xs: bool(own.holds(*xs)), *terms, undefined=False).value
        return Part(own.text([term.text for term in terms]), value)

    def shown(self, outputs: Mapping[str, Any], found: Assignment) -> tuple[Any, ...]:
        values = {name: found[outputs[name]] for name in [*self.domains, "goal"]}
        if "o" in values:
            values["o"] = values["o"]["value"] if values["o"]["occurs"] else None
        if "s" in values:
            values["s"] = tuple(member for member, flag in values["s"].items() if flag)
        return tuple(values.values())

    @contextmanager
    def as_file(self) -> Iterator[Path]:
        with tempfile.TemporaryDirectory(prefix="cparena-minizinc-") as folder:
            (path := Path(folder, "formula.mzn")).write_text(self.text, encoding="ascii")
            yield path

    def expect_optimum(self, found: float | None) -> None:
        if found != (best := min((row[-1] for row in self.solutions), default=None)):
            raise FalseOptimum(f"seed {self.seed}: the optimum is {found}, not {best}\n{self.text}")

    def expect(self, what: str, found: object, expected: object) -> None:
        if found != expected:
            raise ConformanceError(f"seed {self.seed}: {what} {found}, not {expected}\n{self.text}")


def check_minizinc_formula(seed: int) -> MiniZincFormula:
    """A silent fault raises `ConformanceError`, and one that a run reports `WrongAnswer`."""
    formula = MiniZincFormula(seed)
    with formula.as_file() as path:
        m = read_model(path)
    formula.expect_optimum(solve(m).objective)
    found = [formula.shown(m.outputs, solution) for solution in solutions(m)]
    formula.expect("the solutions differ in", list(set(found) ^ formula.solutions)[:3], [])
    formula.expect("the list has", len(found), len(formula.solutions))
    formula.expect("the count is", count_solutions(m).solutions, len(formula.solutions))
    return formula


def check_called_by_minizinc(seed: int) -> MiniZincFormula:
    """Compiled with no flags, as for `minizinc --solver cparena`."""
    formula = MiniZincFormula(seed)
    with formula.as_file() as path:
        (solver := path.with_suffix(".msc")).write_text(solver_description("true"), "utf-8")
        flat = path.with_suffix(".fzn")
        done = run_minizinc(["--compile", "--solver", solver, path, "--fzn", flat], path.parent)
        if done.returncode:
            raise FormatError(f"seed {seed}: {done.stderr[-500:]}")
        m = read_model(flat)
    formula.expect_optimum(solve(m).objective)
    formula.expect("the count is", count_solutions(m).solutions, len(formula.solutions))
    return formula
