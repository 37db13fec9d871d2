"""Domains against Python's sets."""

from hypothesis import given
from hypothesis import strategies as st

from cparena.backends.native.kernel.store import Store

DOMAINS = st.one_of(
    st.builds(
        lambda low, size: tuple(range(low, low + size)), st.integers(-200, 9), st.integers(1, 300)
    ),
    st.sets(st.integers(-100, 100), min_size=40, max_size=150).map(sorted).map(tuple),
    st.sets(st.integers(-(2**59), 2**59), min_size=1, max_size=150).map(sorted).map(tuple),
)
KEEPS = {
    "remove": lambda v, pivot: v != pivot,
    "fix": lambda v, pivot: v == pivot,
    "at_least": lambda v, pivot: v >= pivot,
    "at_most": lambda v, pivot: v <= pivot,
}
STEPS = st.tuples(st.sampled_from([*KEEPS, "push", "pop"]), st.integers(0, 999), st.integers(-1, 1))


@given(DOMAINS, st.lists(STEPS, max_size=25))
def test_operations_and_backtracking(domain, steps):
    store = Store()
    x = store.new_variable(domain)
    levels = [list(domain)]
    for operation, pick, offset in steps:
        pivot = domain[pick % len(domain)] + offset
        if operation == "push":
            store.push()
            levels.append(levels[-1])
        elif operation == "pop" and len(levels) > 1:
            store.pop()
            levels.pop()
        elif operation in KEEPS:
            kept = [v for v in levels[-1] if KEEPS[operation](v, pivot)]
            assert getattr(store, operation)(x, pivot) == bool(kept)
            levels[-1] = kept or levels[-1]
        assert store.values(x) == levels[-1]
        assert store.extent(x) == (levels[-1][0], levels[-1][-1], len(levels[-1]))
        assert store.contains(x, pivot) == (pivot in levels[-1])
