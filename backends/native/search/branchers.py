"""Branchers choose the next decision."""

from collections.abc import Callable, Iterable, Sequence

from cparena.backends.modelling.search import SELECTIONS, VALUE_ORDERS
from cparena.backends.native.kernel.buffers import integers
from cparena.backends.native.kernel.randomness import Xorshift
from cparena.backends.native.kernel.store import Store

BRANCHES = ("==", "<=", ">=")
_EQUAL, _AT_MOST, _AT_LEAST = range(3)

_INPUT_ORDER, _FIRST_FAIL, _DOM_WDEG, _ANY_VARIABLE, _SMALLEST, _LARGEST, _ANTI_FIRST_FAIL = range(
    len(SELECTIONS)
)
_MIN, _MAX, _SPLIT, _ANY_VALUE, _SPLIT_HIGH, _MEDIAN, _MIDDLE, _INTERVAL, _NOT_MIN, _NOT_MAX = (
    range(len(VALUE_ORDERS))
)


class Brancher:
    """`select` picks a slot, and `decide` turns it into `variable relation value`."""

    def __init__(self, store: Store) -> None:
        self.store = store
        self.variable = 0
        self.relation = _EQUAL
        self.value = 0

    def select(self) -> int:
        """A slot, or -1 when this brancher has nothing left to decide."""
        raise NotImplementedError

    def decide(self, slot: int) -> None:
        raise NotImplementedError

    def can_repeat(self, slot: int) -> bool:
        """Whether last-conflict search may decide on this slot again."""
        return False

    def take(self, value: int, left: bool) -> bool:
        """A branch of a decision that is on no variable, and so has the variable 0."""
        raise NotImplementedError


class VariableOrder(Brancher):
    """The variable and value heuristics. `value_orders` has one entry for each variable."""

    def __init__(
        self,
        store: Store,
        xs: Iterable[int],
        selection: int,
        value_orders: Iterable[int],
        seed: int,
    ) -> None:
        super().__init__(store)
        self.xs = integers(xs)
        self.value_orders = integers(value_orders)
        self.selection = selection
        self.first_open = store.allocate(1)
        self.random = Xorshift(seed)

    def select(self) -> int:
        store = self.store
        count = len(self.xs)
        best = store.cells[self.first_open]
        while best < count and store.size[self.xs[best]] == 1:
            best += 1
        if best != store.cells[self.first_open]:
            store.write(self.first_open, best)
        if best == count:
            return -1
        if self.selection == _FIRST_FAIL:
            return self.smallest_domain(best)
        if self.selection == _DOM_WDEG:
            return self.heaviest(best)
        if self.selection == _ANY_VARIABLE:
            while True:
                slot = best + self.random.remainder(count - best)
                if store.size[self.xs[slot]] > 1:
                    return slot
        return best if self.selection == _INPUT_ORDER else self.lowest_score(best)

    def score(self, x: int) -> int:
        if self.selection == _SMALLEST:
            return self.store.low[x]
        return -self.store.high[x] if self.selection == _LARGEST else -self.store.size[x]

    def lowest_score(self, best: int) -> int:
        for slot in range(best + 1, len(self.xs)):
            x = self.xs[slot]
            if self.store.size[x] > 1 and self.score(x) < self.score(self.xs[best]):
                best = slot
        return best

    def smallest_domain(self, best: int) -> int:
        smallest = self.store.size[self.xs[best]]
        for slot in range(best + 1, len(self.xs)):
            if smallest == 2:
                break
            size = self.store.size[self.xs[slot]]
            if (size > 1) & (size < smallest):
                best = slot
                smallest = size
        return best

    def heaviest(self, best: int) -> int:
        """dom/wdeg (Boussemart et al., 2004), with the weights kept on the variables."""
        top = -1.0
        for slot in range(best, len(self.xs)):
            size = self.store.size[self.xs[slot]]
            if size > 1:
                score = float(self.store.weight[self.xs[slot]]) / float(size)
                if score > top:
                    best = slot
                    top = score
        return best

    def decide(self, slot: int) -> None:
        store = self.store
        x = self.xs[slot]
        order = self.value_orders[slot]
        self.variable = x
        self.relation = _EQUAL
        if order == _MIN:
            self.value = store.low[x]
        elif order == _MAX:
            self.value = store.high[x]
        elif order == _ANY_VALUE:
            self.value = store.nth_value(x, self.random.remainder(store.size[x]))
        elif order == _MEDIAN:
            self.value = store.nth_value(x, (store.size[x] - 1) >> 1)
        elif order == _MIDDLE:
            self.value = self.nearest_middle(x)
        elif order == _NOT_MIN or order == _SPLIT_HIGH:  # noqa: SIM109
            self.relation = _AT_LEAST
            self.value = 1 + (
                store.low[x] if order == _NOT_MIN else (store.low[x] + store.high[x]) >> 1
            )
        else:
            self.relation = _AT_MOST
            self.value = (
                store.high[x] - 1 if order == _NOT_MAX else (store.low[x] + store.high[x]) >> 1
            )
            if order == _INTERVAL and store.size[x] <= store.high[x] - store.low[x]:
                self.value = store.low[x]  # up to its first hole
                while store.contains(x, self.value + 1):
                    self.value += 1

    def nearest_middle(self, x: int) -> int:
        """The value closest to the mean of the bounds. Of two, the smaller."""
        twice = self.store.low[x] + self.store.high[x]
        if self.store.contains(x, twice >> 1):
            return twice >> 1
        best = self.store.low[x]
        for rank in range(1, self.store.size[x]):
            value = self.store.nth_value(x, rank)
            if abs(2 * value - twice) < abs(2 * best - twice):
                best = value
        return best

    def can_repeat(self, slot: int) -> bool:
        return self.store.size[self.xs[slot]] > 1


class Guide(Brancher):
    """Tries the values of a starting solution, until it is switched off."""

    def __init__(self, store: Store, xs: Iterable[int], values: Iterable[int]) -> None:
        super().__init__(store)
        self.xs = integers(xs)
        self.values = integers(values)
        self.first_open = store.allocate(1)
        self.active = True

    def select(self) -> int:
        store = self.store
        if self.active:
            for slot in range(store.cells[self.first_open], len(self.xs)):
                x = self.xs[slot]
                if store.size[x] > 1 and store.contains(x, self.values[slot]):
                    store.write(self.first_open, slot)
                    return slot
        return -1

    def decide(self, slot: int) -> None:
        self.variable = self.xs[slot]
        self.value = self.values[slot]


class PathExtension(Brancher):
    """Walks the arcs in use from node 0, and sets the first open arc at the end to 1."""

    def __init__(self, store: Store, leaving: Sequence[Sequence[tuple[int, int]]]) -> None:
        """`leaving[node]` lists its arcs as (head, variable), the most wanted first."""
        super().__init__(store)
        starts = [0]
        edges: dict[int, int] = {}
        for arcs in leaving:
            starts.append(starts[len(starts) - 1] + len(arcs))
        flat = [arc for arcs in leaving for arc in arcs]
        self.starts = integers(starts)
        self.heads = integers([head for head, _ in flat])
        self.xs = integers([x for _, x in flat])
        self.edges = integers([edges.setdefault(x, len(edges)) for _, x in flat])
        self.walked = store.allocate(len(edges))
        self.end = store.allocate(1)
        self.value = 1

    def select(self) -> int:
        store = self.store
        while True:
            node = store.cells[self.end]
            first_open = -1
            step = -1
            for slot in range(self.starts[node], self.starts[node + 1]):
                if store.size[self.xs[slot]] > 1:
                    first_open = slot if first_open < 0 else first_open
                elif store.low[self.xs[slot]] and not store.cells[self.walked + self.edges[slot]]:
                    step = slot
                    break
            if step < 0:
                return first_open
            store.write(self.walked + self.edges[step], 1)
            store.write(self.end, self.heads[step])

    def decide(self, slot: int) -> None:
        self.variable = self.xs[slot]


class CallbackBrancher(Brancher):
    """`choose` gives (variable, index into BRANCHES, value), or None."""

    def __init__(self, store: Store, choose: Callable[[], tuple[int, int, int] | None]) -> None:
        super().__init__(store)
        self.choose = choose

    def select(self) -> int:
        decision = self.choose()
        if decision is None:
            return -1
        self.variable, self.relation, self.value = decision
        return 0

    def decide(self, slot: int) -> None:
        """`select` has set the decision already."""


def take_branch(store: Store, x: int, relation: int, value: int, left: bool) -> bool:
    """Apply a decision on the left branch, or its negation on the right."""
    if relation == _EQUAL:
        return store.fix(x, value) if left else store.remove(x, value)
    if relation == _AT_MOST:
        return store.at_most(x, value) if left else store.at_least(x, value + 1)
    return store.at_least(x, value) if left else store.at_most(x, value - 1)


def refutable_relation(store: Store, x: int, relation: int, value: int) -> int:
    """A wide range cannot lose an inner value, so there `==` becomes a split."""
    if relation == _EQUAL and not store.word_count[x] and store.low[x] < value < store.high[x]:
        return _AT_LEAST
    return relation
