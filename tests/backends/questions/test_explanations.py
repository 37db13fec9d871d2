import copy
import inspect
import pickle

import pytest

import cparena as cp
from tests.backends.questions.test_solver import counting, pigeons


def laundry(name):
    m = cp.Model()
    wash, dry, fold = (m.int_var(range(8), own) for own in ("wash", "dry", "fold"))
    line = inspect.currentframe().f_lineno + 1
    m.add(wash + 3 <= dry, dry + 3 <= fold, name=name)
    m.add((wash == 0) | (wash == 2), fold <= 5, dry != 1)
    return m, line


def test_a_conflict_prints_names_and_lines():
    m, line = laundry("order")
    assert str(cp.conflict(m)).splitlines() == [
        f"test_explanations.py, line {line}: order: wash + 3 <= dry",
        f"test_explanations.py, line {line}: order: dry + 3 <= fold",
        f"test_explanations.py, line {line + 1}: fold <= 5",
    ]
    assert cp.conflict(pickle.loads(pickle.dumps(m))).names == ["order", "order", None]
    assert cp.correction(m, hard="order") == cp.conflict(m, hard=["order"]) == [m.constraints[3]]
    with pytest.raises(cp.ModelError, match="Did you mean 'order'"):
        cp.conflict(m, hard=["odrer"])


def test_without_names_it_prints_as_the_released_list():
    m, line = laundry(None)
    assert str(found := cp.conflict(m)) == "[wash + 3 <= dry, dry + 3 <= fold, fold <= 5]"
    assert found.describe().endswith(f"line {line + 1}: fold <= 5")


def test_messages_give_the_name():
    m, _ = laundry("order")
    assert m.violation(dict.fromkeys(m.variables, 0)) == "order: wash + 3 <= dry is violated"
    assert "\n  order: dry + 3 <= fold\n" in repr(m)
    m.add(10**9 * m.variables[0] + m.variables[1] >= 7, name="budget")
    with pytest.raises(cp.Unsupported, match=r"^budget: a coefficient"):
        cp.solve(m, "highs")
    with pytest.raises(cp.ModelError, match="name='late'"):
        m.add(m.variables[0] > 0, "late")


@pytest.mark.parametrize("name", ["native", "sat", "cpsat"])
def test_a_conflict_loads_the_model_once(name, monkeypatch):
    monkeypatch.setattr("cparena.backends.questions.conflicts._FIRST_PATIENCE", 600)
    m, backend = laundry(None)[0], counting(name)
    assert len(cp.conflict(m, backend)) == 3 and backend.loads == 1


def test_a_global_constraint_is_blamed_though_its_decomposition_is_hard():
    m = cp.Model()
    xs = m.int_array(25, range(25))
    m.add(different := cp.AllDifferent(xs), low := cp.maximum(xs) < 24, xs[0] > 3, xs[1] < 20)
    assert cp.conflict(m, time_limit=100) == [different, low]
    assert cp.correction(m, time_limit=100, hard=[low]) == [different]


def test_neither_passes_off_an_unproven_answer():
    m, _, crowded = pigeons(14)
    m.add(crowded)
    with pytest.raises(cp.TimeUp):
        cp.conflict(m, "sat", 0.2)
    with pytest.raises(cp.TimeUp) as stop:
        cp.correction(m, "sat", 0.5)
    assert stop.value.best is None or len(stop.value.best) >= 1


@pytest.mark.parametrize("make", [cp.Model.copy, copy.copy])
def test_a_copy_and_its_original_change_apart(make):
    m = cp.Model()
    x = m.int_var(range(5), "x")
    m.add(x >= 1, name="floor")
    m.maximize(x)
    before, other = repr(m), make(m)
    other.add(x <= 2, name="cap")
    other.interval_var(range(3), 1)
    other.minimize([x, -x])
    other.add_lazy_cuts(lambda value: [x != 1] if value[x] == 1 else [])
    other.on_improvement(print)
    other.start[x] = 2
    assert repr(m) == before and not (m.separators or m.callbacks or m.start)
    m.add(x != 2)
    assert (cp.solve(m)[x], cp.solve(other)[x]) == (4, 2)
