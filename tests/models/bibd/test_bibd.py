import pytest

from cparena.backends import OptionError
from cparena.experiments.slide_bibd import count_designs
from cparena.models import InputError, Source, Violation, solve_instance
from cparena.models.bibd import PROBLEM, Instance
from tests.support import known

FANO = Instance(7, 7, 3, 3, 1)


def test_both_models_count_the_known_designs_with_the_same_tree():
    for *design, count in (row.values() for row in known("bibd")):
        lex, slide = (count_designs(Instance(*map(int, design)), m) for m in ("lex", "slide"))
        assert lex.solutions == slide.solutions == int(count)
        assert all(lex.statistics[key] == slide.statistics[key] for key in ("nodes", "failures"))


@pytest.mark.parametrize("model", PROBLEM.formulations)
def test_every_backend_decides_small_designs(model, backend):
    assert solve_instance(PROBLEM, Instance(4, 4, 3, 3, 2), model, backend).status == "feasible"
    assert solve_instance(PROBLEM, Instance(4, 4, 2, 2, 1), model, backend).status == "infeasible"


def test_generate_derives_b_and_r():
    assert (
        PROBLEM.read(Source("fano", PROBLEM.generate_text(0, {"v": 7, "k": 3, "lambda": 1})))
        == FANO
    )
    with pytest.raises(OptionError, match="fraction"):
        PROBLEM.generate_text(0, {"v": 6, "k": 3, "lambda": 1})
    with pytest.raises(InputError, match="'lambda' is missing"):
        PROBLEM.read(Source("fano", '{"v": 7, "b": 7, "r": 3, "k": 3}'))


def test_the_checker_names_the_broken_rule():
    def cyclic(*base):
        return [[int((column - row) % 7 in base) for column in range(7)] for row in range(7)]

    PROBLEM.check(FANO, {"matrix": cyclic(0, 1, 3)})
    for matrix, cause in [
        (cyclic(0, 1, 2), "objects 0 and 1 share 2 blocks"),
        (cyclic(0, 1), "object 0 is in 2 blocks"),
        (cyclic(0, 1, 3)[:1] * 7, "block 0 has 7 objects"),
        (cyclic(0, 1, 3)[1:], "7 rows of 7"),
    ]:
        with pytest.raises(Violation, match=cause):
            PROBLEM.check(FANO, {"matrix": matrix})
