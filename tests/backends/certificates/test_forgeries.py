"""Certificates that were altered to claim something false. CP-SAT or enumeration says so."""

import copy
import itertools
import subprocess
import sys
from collections import Counter
from random import Random

import pytest

import cparena as cp
from cparena.backends.native.kernel.propagator import Propagator
from tests.backends.certificates.support import (
    FEATURES,
    Stated,
    certified,
    lines_of,
    place_of,
    puzzle,
    sealed,
)
from tests.support import environment, slow


def has_solution(stated, *conditions):
    m = stated.model.copy()
    m.add(conditions)
    result = cp.solve(m, "cpsat", 60)
    assert result.status != "unknown"
    return result.status != "infeasible"


def numbers_in(nest):
    for k, entry in enumerate(nest):
        if type(entry) is int:
            yield nest, k
        elif isinstance(entry, list):
            yield from numbers_in(entry)


def in_the_model(lines, rng):
    """Numbers are changed and constraints dropped, until a better solution exists."""
    end, bound = place_of(lines, "objective"), lines[-1][1]
    for place in rng.sample(range(1, end), rng.randint(1, 4)):
        if lines[place][0] == "variable":
            lines[place][2:] = [-1, 7] if rng.random() < 0.3 else lines[place][2:]
        elif lines[place][0] != "tuples" and rng.random() < 0.5:
            lines[place] = ["row", [], [], "<=", 0]
        elif places := list(numbers_in(lines[place])):
            nest, k = rng.choice(places)
            nest[k] += rng.choice([1, 1, 2, -1])
    try:
        stated = Stated(lines[: end + 1])
        return has_solution(stated, stated.cost < bound)
    except (AssertionError, LookupError, cp.ModelError, cp.Unsupported):  # it is no model
        return False


def in_a_step(lines, rng):
    """A nogood or a row is made stronger, and the certificate then ends with no other claim."""
    steps = [k for k, own in enumerate(lines) if own[0] == "cases" or own[0].isdigit()]
    place = rng.choice([k for k in steps if lines[k][0] == "cases" or rng.random() < 0.2] or steps)
    stated = Stated(lines[:place])
    below = [stated.cost < own[1] for own in lines[:place] if own[0] == "below"]
    if lines[place][0] == "cases":
        lines[place][2] -= rng.choice([1, 1, 2])
        denied = [stated.sum(lines[place][1]) > lines[place][2]]
    else:
        slot, rule, count, *rest = map(int, lines[place].split())
        facts = [rest[2 * k : 2 * k + 2] for k in range(count)]
        if not facts:
            return False
        if rng.random() < 0.5:
            facts.remove(rng.choice(facts))
        else:
            fact = rng.choice(facts)
            fact[1] += 1 if fact[0] & 1 else -1
        numbers = [slot, rule, len(facts), *itertools.chain(*facts), *rest[2 * count :]]
        lines[place] = " ".join(map(str, numbers))
        denied = list(itertools.starmap(stated.fact, facts))
    lines[place + 1 :] = [["conclusion", None]]
    return has_solution(stated, *below, *denied)


def in_the_conclusion(lines, rng):
    """The bound is raised past the optimum, or the solution is made worse than its claim."""
    bound, solution = lines[-1][1], lines[-2][1]
    if rng.random() < 0.7:
        false_bound = rng.choice([bound + 1, bound + 1, bound + 50, "infeasible"])
        lines[-2:] = [["conclusion", false_bound]]
        if rng.random() < 0.6:  # the steps then assume less than they did
            ceiling = 10**6 if false_bound == "infeasible" else false_bound
            lines[:] = [
                ["below", max(own[1], ceiling)] if own[0] == "below" else own for own in lines
            ]
        return True
    solution[rng.randrange(len(solution))] += rng.choice([-1, 1])
    stated = Stated(lines[: place_of(lines, "objective")])
    return stated.model.violation(dict(zip(stated.xs, solution, strict=True))) is not None


@pytest.mark.usefixtures("eager")
@pytest.mark.parametrize("count", [8, slow(340)])
@pytest.mark.parametrize("alter", [in_the_model, in_a_step, in_the_conclusion])
def test_no_false_claim_is_accepted(alter, count, path):
    forged = 0
    for seed in itertools.count():
        rng = Random(seed)
        _, claim = certified(puzzle(seed, rng.choice(list(FEATURES))), path, seed=seed)
        genuine = lines_of(path)
        for _ in range(10 if claim.status == "optimal" else 0):
            if alter(lines := copy.deepcopy(genuine), rng):
                with pytest.raises(cp.CertificateError) as refusal:
                    cp.check_certificate(sealed(path, lines))
                assert "checksum" not in str(refusal.value)
                if (forged := forged + 1) == count:
                    return


def small(path, backend="native"):
    m = cp.Model()
    x, y = m.int_var(range(10), "x"), m.int_var(range(10), "y")
    m.add(x + 2 * y >= 7, x != y + 1, 3 * x >= y)
    m.minimize(2 * x + 3 * y)
    assert certified(m, path, backend)[1].objective == 11
    return m, lines_of(path)


def test_a_forged_cut_shows_as_a_premise_in_its_own_words(path):
    m, lines = small(path)
    end = place_of(lines, "objective") + 1
    for label, role in (([], ""), ([["premise", "lazy cut"]], "lazy cut: ")):
        cut = [*label, ["row", [], [[0, -1]], "<=", -10], "0 6 0", ["conclusion", "infeasible"]]
        claim = cp.check_certificate(sealed(path, lines[:end] + cut), m)
        assert (claim.status, claim.premises) == ("infeasible", [f"{role}-1 * x <= -10"])


def test_a_forged_variable_shows_its_values_and_not_its_name(path):
    m, lines = small(path)
    lines[place_of(lines, "objective") + 1 :] = [
        ["variable", "x", 0, 0], ["row", [], [[0, 1], [3, -1]], "<=", 0], ["conclusion", None],
    ]  # fmt: skip
    assert cp.check_certificate(sealed(path, lines), m).premises == ["x + -1 * (#3 in 0..0) <= 0"]


@pytest.mark.parametrize(
    "forged",
    [
        [["add", [[2, -1]]], "0 6 1 0 8"],
        [["add", [[2, 0]]]],
        [["add", [[3, 1], [2, 1]]]],
        ["+ 2 -1", "0 1 1 0 8"],
        ["+ 3 1"],
        [["cases", [[0, 1]], 9, [[None, [], 0, []]]], "+ 6 1", "0 1 0"],
        ["+ 1 1"],
        ["+ 2 2305843009213693952", "0 1 0"],
        [["cases", [[0, 1]], 3, [[[1, 3], [], 0, []]]]],
        [["cases", [[0, 1]], 3, [[None, [], 0, [[0, -1]]]]]],
        [["cases", [[0, 1]], 3, []]],
        [["imply", 2, 0]],
        [["define", [[0, 1]]], ["row", [], [[3, 1]], "<=", -1]],
        [["below", 3], ["objective", [], None, [0, 1]]],
        ["7 0 1 1 0 7"],
        [["drat"], "1 0"],
        ["0 0 1 0 20", ["clause_of", 0]],
    ],
    ids=str,
)
def test_an_unsound_derivation_is_refused(forged, path):
    _, lines = small(path)
    lines[place_of(lines, "objective") + 1 :] = [*forged, ["conclusion", None]]
    with pytest.raises(cp.CertificateError, match=r"line \d+"):
        cp.check_certificate(sealed(path, lines))


def test_a_claim_of_sat_that_is_too_strong_is_refused(path):
    m = puzzle(0, "FlowCardinality")
    certified(m, path, "sat")
    genuine, rng = lines_of(path), Random(0)
    start = place_of(genuine, "drat") + 1
    assert len(genuine) - start > 100
    for _ in range(10):
        lines = genuine[:start] + rng.sample(genuine[start:-3], 20) + genuine[-3:]
        with pytest.raises(cp.CertificateError):
            cp.check_certificate(sealed(path, lines))
    for bound in (genuine[-1][1] + 1, "infeasible"):
        with pytest.raises(cp.CertificateError, match="claims more"):
            cp.check_certificate(sealed(path, [*genuine[:-2], ["conclusion", bound]]))


PLANTED = """
import sys, warnings
import cparena as cp
from cparena.backends.native.driving import portfolio
from cparena.backends.native.kernel.facts import FIRST_PROPAGATOR, NEED_SIZE, NEED_VALUE, STORED
from cparena.backends.native.learning.reasons import Reasons
from cparena.backends.native.loading.rules import counting
from tests.backends.certificates.support import puzzle

name, path = sys.argv[1:]
warnings.simplefilter("ignore")
counting.MOST_PAIRS, portfolio.SHORTEST_TURN, portfolio._ALONE = 0, 500, (1, 1000)
portfolio._loading_work = lambda _: -2000
need_cause, planted = Reasons.need_cause, []

def with_one_need_less(self, cause, hint, *fact):
    store, before = self.store, self.store.reason_top
    need_cause(self, cause, hint, *fact)
    if cause == STORED:
        cause = FIRST_PROPAGATOR + store.reasons[hint - NEED_SIZE + NEED_VALUE]
    if cause >= FIRST_PROPAGATOR and type(self.propagator(cause)).__name__ == name:
        if store.reason_top > before:
            store.reason_top -= NEED_SIZE
            planted.append(1)

Reasons.need_cause = with_one_need_less
for seed in range(60):
    m = puzzle(seed, name)
    m.search(cp.Phase(m.variables[:7], "random", "split"))
    planted.clear()
    try:
        cp.solve(m, "native", 10, seed, certificate=path, neighbourhoods=False, cores=False,
                 lp=name == "Bounding", follow_search=name not in ("Bounding", "RunningSum"))
    except IndexError:  # the analysis has lost its way
        continue
    try:
        cp.check_certificate(path)
    except cp.CertificateError as error:
        sys.exit(print("caught" if planted else "refused with no fault", error))
"""


@pytest.mark.slow
@pytest.mark.parametrize("name", FEATURES)
def test_a_planted_wrong_reason_is_caught(name, tmp_path):
    command = [sys.executable, "-c", PLANTED, name, tmp_path / "proof"]
    settings = environment(CPARENA_UNCOMPILED=1)
    done = subprocess.run(command, env=settings, capture_output=True, text=True, timeout=900)
    assert done.stdout.startswith("caught"), done.stderr[-2000:]
    assert "this step does not follow" in done.stdout


def test_those_are_all_the_propagators_that_a_certificate_meets():
    def leaves(kind):
        for own in kind.__subclasses__():
            yield from leaves(own)
            yield own

    names = Counter(
        own.__name__ for own in leaves(Propagator) if ".sequence." not in own.__module__
    )
    abstract = {"Conditional", "Even", "Tasks", "ValueFlow"}
    without_learning = {"UnitPropagation", "Channel", "ValueTest"}
    decomposed = {"Callback", "OpenDetours", "ToDepot"}
    assert names.keys() - abstract - without_learning - decomposed == FEATURES.keys()
