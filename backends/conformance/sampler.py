"""Small random cases, rich in the things that solvers get wrong."""

from __future__ import annotations

import itertools
import math
import random
from collections.abc import Iterator, Sequence
from functools import cached_property

from cparena.backends.constraints import Constraint, Dfa, Table
from cparena.backends.modelling.assignment import Assignment
from cparena.backends.modelling.constraint import MAX_ENCODED_VALUES
from cparena.backends.modelling.expressions import Expression, IntVar, Literal, Term, as_literal
from cparena.backends.modelling.model import Model
from cparena.backends.modelling.sequences import SequenceVar

_UNIVERSES = (
    (0, 1),
    (0, 1, 2),
    (0, 1, 2, 3),
    (-2, -1, 0, 1, 2),
    (-3, 0, 1, 3, 7),
    (-70, -1, 0, 1, 64, 70),
)
_MAX_ASSIGNMENTS = 1500


class ConformanceError(AssertionError):
    """A backend or a propagator disagrees with enumeration."""


class Sampler:
    """What `Constraint.sample` draws from.

    Its variables have holes and negative values, and may be constants, repeats or shifted. Some
    are declared far larger and then restricted, to reach the code for long and wide domains. With
    a `magnitude`, values, coefficients and so big-M constants reach up to it.
    """

    def __init__(self, seed: int, magnitude: int = 1) -> None:
        self.random = random.Random(seed)
        self.model = Model()
        self.universe: Sequence[int] = self.random.choice(_UNIVERSES)
        self.domains: dict[IntVar, list[int]] = {}
        self.sequences: list[SequenceVar] = []
        self._quirk = self.random.choice(
            ["", "", "", "repeats", "constants", "shifts", "long", "wide"]
        )
        self._reach = {"long": 90, "wide": MAX_ENCODED_VALUES // 2 + 1}.get(self._quirk, 0)
        self._heaviest = 1
        if magnitude > 1:
            self._enlarge(magnitude)

    def _enlarge(self, magnitude: int) -> None:
        """The magnitude goes to the values or to the weights, or is split between them."""
        rng = self.random
        largest = max(round(magnitude ** rng.choice([0, 0.5, 1, 1])), 1)
        self._heaviest = magnitude // largest
        if largest > max(self.universe):
            centres = rng.choice([[largest - 2], [0, largest - 2], [2 - largest, 0, largest - 2]])
            self.universe = sorted({rng.choice(centres) + rng.randint(-2, 2) for _ in range(5)})
            self._reach = self._reach and max(self._reach, largest + 1)

    def weight(self, choices: Sequence[int]) -> int:
        """One of the choices, or with a magnitude about as many times that."""
        unit = self._heaviest // max(map(abs, choices))
        chosen = self.random.choice(choices)
        return chosen * (unit - self.random.randrange(min(unit, 9))) if unit > 1 else chosen

    def near_sum(self, left: Expression, usual: int) -> int:
        """`usual` for small numbers, and else within 1 of a value that the sum can take."""
        if self._heaviest == 1 and max(self.universe) < 100:
            return usual
        values = {x: self.random.choice(domain) for x, domain in self.domains.items()}
        return Assignment(values)[left] + self.random.randint(-1, 1)

    def chance(self, probability: float) -> bool:
        """True with this probability."""
        return self.random.random() < probability

    def arity(self, most: int = 4) -> int:
        """A number of variables, now and then 0 or 1."""
        return self.random.randint(0, 1) if self.chance(0.15) else self.random.randint(2, most)

    def values(self, count: int) -> list[int]:
        """Numbers that the variables may have, with repeats."""
        return self.random.choices(self.universe, k=count)

    def near(self, term: Term) -> int:
        """Mostly a value that the term can take."""
        if isinstance(term, IntVar) and term in self.domains and self.chance(0.85):
            return self.random.choice(self.domains[term])
        return self.random.choice(self.universe)

    def variable(self, values: Sequence[int] | None = None) -> IntVar:
        """Over some of `values`, and then never declared larger."""
        pool = self.universe if values is None else values
        if self._quirk == "repeats" and self.chance(0.4):
            earlier = [x for x, domain in self.domains.items() if set(domain) <= set(pool)]
            if earlier:
                return self.random.choice(earlier)
        size = 1 if self.chance(0.1) else self.random.randint(min(2, len(pool)), len(pool))
        domain = sorted(self.random.sample(pool, size))
        if values is None and self._reach and self.chance(0.6):
            x = self.model.int_var(range(-self._reach, self._reach))
            self.model.add(Table([x], [[v] for v in domain]))
        else:
            x = self.model.int_var(domain)
        self.domains[x] = domain
        return x

    def variables(self, most: int = 4) -> list[Term]:
        """Up to `most` terms: variables, and in some cases constants or shifted variables."""
        return [self._term() for _ in range(self.arity(most))]

    def literal(self) -> Literal:
        """A 0/1 variable or its negation."""
        literal = as_literal(self.variable((0, 1)))
        return ~literal if self.chance(0.4) else literal

    def small_variables(self, most: int = 4) -> list[Term]:
        """Never declared larger, for constraints that tabulate their domains."""
        constants = self._quirk == "constants"
        return [
            self.random.choice(self.universe)
            if constants and self.chance(0.3)
            else self.variable(self.universe)
            for _ in range(self.arity(most))
        ]

    def sequence(self, least: int = 0, most: int = 4) -> SequenceVar:
        """A sequence variable of `least` to `most` elements."""
        size = self.random.randint(least, most)
        needed, barred = (self.random.choice(shares) for shares in ([0, 0.4, 1], [0, 0, 0.2]))
        required = [e for e in range(size) if self.chance(needed)]
        excluded = [e for e in range(size) if e not in required and self.chance(barred)]
        self.sequences.append(sequence := self.model.sequence_var(size, required, excluded))
        self.domains |= {x: list(x.domain) for x in sequence.variables}
        return sequence

    def automaton(self) -> Dfa:
        return Dfa.sample(self)

    def encoding(self) -> str:
        """One of those of Slide that are domain consistent."""
        return self.random.choice(["auto", "graph", "intersection"])

    def _term(self) -> Term:
        if self._quirk == "constants" and self.chance(0.4):
            return self.random.choice(self.universe)
        if self._quirk == "shifts" and self.chance(0.5):
            return self.random.choice([-1, 1, 2]) * self.variable() + self.random.randint(-1, 1)
        return self.variable()


class Case:
    """One constraint in a model of its own. `Case(kind, seed, magnitude)` rebuilds it."""

    def __init__(self, kind: type[Constraint], seed: int, magnitude: int = 1) -> None:
        draw = Sampler(seed, magnitude)
        self.magnitude = magnitude
        self.kind = kind
        self.seed = seed
        self.constraint = kind.sample(draw)
        self.model = draw.model
        self.model.add(self.constraint)
        self.domains = draw.domains
        self.sequences = draw.sequences

    @cached_property
    def choices(self) -> list[list[dict[IntVar, int]]]:
        """The ways to fix each sequence, and each other variable."""
        spelled = {x for sequence in self.sequences for x in sequence.variables}
        plain = [[{x: v} for v in values] for x, values in self.domains.items() if x not in spelled]
        return [*plain, *(list(map(own.spell, _orders(own))) for own in self.sequences)]

    @cached_property
    def solutions(self) -> set[tuple[int, ...]]:
        found = set()
        for parts in itertools.product(*self.choices):
            values = {x: v for part in parts for x, v in part.items()}
            if self.constraint.holds(Assignment(values)):
                found.add(tuple([values[x] for x in self.domains]))
        return found

    def failure(self, problem: str) -> ConformanceError:
        variables = "".join(
            f"\n  {x!r} in {domain}" + (f", declared as {x.domain}" if x.size > len(domain) else "")
            for x, domain in self.domains.items()
        )
        size = f" at the magnitude {self.magnitude}" if self.magnitude > 1 else ""
        name = f"seed {self.seed} of {self.kind.__name__}{size}"
        return ConformanceError(f"{problem}\n{name}: {self.constraint!r}{variables}")


def _orders(sequence: SequenceVar) -> Iterator[tuple[int, ...]]:
    for flags in itertools.product(*(x.domain for x in sequence.members)):
        yield from itertools.permutations(e for e, flag in enumerate(flags) if flag)


def cases(
    kind: type[Constraint], count: int, max_solutions: int = _MAX_ASSIGNMENTS, magnitude: int = 1
) -> Iterator[Case]:
    """The first `count` cases that are small enough, with at most a quarter of them infeasible."""
    found = infeasible = 0
    for seed in range(200 * count + 2000):
        case = Case(kind, seed, magnitude)
        if math.prod(map(len, case.choices)) > _MAX_ASSIGNMENTS:
            continue
        if len(case.solutions) > max_solutions or (not case.solutions and 4 * infeasible > found):
            continue
        yield case
        found += 1
        infeasible += not case.solutions
        if found == count:
            return
    raise ConformanceError(f"{kind.__name__}.sample gives too few small, feasible cases")
