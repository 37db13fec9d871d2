import cparena as cp


def test_a_cut_waits_until_the_search_that_it_ends_is_closed():
    """CP-SAT reads its model on another thread until then, and aborts if that changes."""
    is_open, seen = [], []

    class Watched(cp.load_backend("cpsat")):
        def search(self):
            is_open.append(True)
            try:
                return (yield from super().search())
            finally:
                is_open.clear()

        def add_constraint(self, constraint):
            seen.append(bool(is_open))
            super().add_constraint(constraint)

    m = cp.Model()
    x = m.int_var(range(5))
    m.add_lazy_cuts(lambda value: [x != value[x]] if value[x] != 2 else [])
    assert cp.solve(m, Watched)[x] == 2
    assert seen and not any(seen)
