"""An answer that lacks a proof says so."""

import pytest

import cparena as cp


def proving(count, interrupts=False):
    """An engine whose time is up after so many searches."""

    class Tiring(cp.load_backend("native")):
        searches = 0

        def search(self):
            Tiring.searches += 1
            if Tiring.searches <= count:
                return (yield from super().search())
            if interrupts:
                raise KeyboardInterrupt
            for values in super().search():
                yield values
                break
            return False

    return Tiring


@pytest.fixture
def trade():
    m = cp.Model()
    x, y, z = m.int_array(3, range(9))
    m.add(x + y >= 6, y + z >= 11, cp.AllDifferent([x, y, z]))
    return m, x, y, z


def test_priorities_are_optimal_only_if_all_are_proven(trade):
    m, x, y, z = trade
    m.minimize([x + z, -y, z])
    assert cp.solve(m).objectives == (3, -8, 3)
    m.minimize([x + z, y, z])
    result = cp.solve(m, proving(1))
    assert (result.status, result.objectives, result.bound) == ("feasible", (3, 8, 3), 3)
    assert result.reason == "1 of the 3 objectives are proven optimal"
    assert cp.solve(m, time_limit=0).objectives == ()


def test_a_false_optimum_is_caught_by_the_next_objective(trade):
    class Boastful(cp.load_backend("native")):
        def search(self):
            if self.task.best is not None:
                return (yield from super().search())
            yield [7, 5, 8]
            return True

    m, x, y, z = trade
    m.minimize([x + z, x + z - y])
    with pytest.raises(cp.WrongAnswer, match="called 15 optimal, and then found 3"):
        cp.solve(m, Boastful)


def test_a_front_that_is_cut_short_says_so(trade, tmp_path):
    m, x, y, _ = trade
    whole, part = cp.pareto(m, [x, y]), cp.pareto(m, [x, y], proving(3))
    assert [own.objectives for own in whole] == [(0, 6), (1, 5), (2, 4), (4, 3)] and whole.complete
    assert [own.status for own in part] == ["optimal", "feasible"] and not part.complete
    assert "incomplete: the time ran out" in repr(part)
    figure = part.plot(tmp_path / "front.png", labels=["$x_$", "y"])
    assert "incomplete" in figure.get_suptitle() and (tmp_path / "front.png").exists()
    nothing = cp.pareto(m, [x, y], time_limit=0)
    assert nothing == [] and not nothing.complete


def test_several_solutions_that_are_cut_short_say_so(trade):
    m, x, y, z = trade
    m.minimize(x + y + z)
    for ask in (cp.best_solutions, cp.diverse_solutions):
        assert ask(m, 0) == [] and ask(m, 40, over=[x]).complete
        assert not ask(m, 30, proving(1)).complete
        assert not ask(m, 4, time_limit=0).complete
        with pytest.raises(cp.Interrupted) as stop:
            ask(m, 4, proving(2, interrupts=True))
        assert len(stop.value.results) == 2 and not stop.value.results.complete


def test_invented_bounds_spare_only_the_optimum_that_they_were_invented_for(tmp_path):
    path = tmp_path / "open.fzn"
    path.write_text("var int: x :: output_var;\nconstraint int_le(3, x);\nsolve minimize x;\n")
    m = cp.read_model(path)
    with cp.Solver(m) as solver:
        assert solver.solve().status == "optimal"
        solver.maximize(m.variables[0])
        assert solver.solve().proof == "withheld"
    assert not cp.pareto(m, [-m.variables[0]]).complete
