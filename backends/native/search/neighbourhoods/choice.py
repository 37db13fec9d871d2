"""Chooses which of the decision variables a neighbourhood frees."""

from collections.abc import Sequence

from cparena.backends.native.kernel.buffers import grouped, integers, zeros
from cparena.backends.native.kernel.randomness import Xorshift

_WIDEST_STEP = 24  # constraints of one variable that a walk through the graph takes up


class Choice:
    """Variables are places in the model. Each choice brings `count` to the front of `order`."""

    def __init__(
        self,
        decisions: Sequence[int],
        scope_ends: Sequence[int],
        scopes: Sequence[int],
        variable_count: int,
        seed: int,
    ) -> None:
        """`scopes` lists each constraint's variables, up to its entry in `scope_ends`."""
        self.decisions = integers(decisions)
        self.order = integers(decisions)
        self.rank = integers([-1]) * variable_count  # in `order`
        for k in range(len(self.order)):
            self.rank[self.order[k]] = k
        self.count = 0
        self.scope_starts = integers([0, *scope_ends])
        self.scopes = integers(scopes)
        self.use_starts, self.uses = grouped(scopes, variable_count)
        self.owners = zeros(len(scopes))  # the constraint of each entry of `scopes`
        for constraint in range(len(scope_ends)):
            for k in range(self.scope_starts[constraint], self.scope_starts[constraint + 1]):
                self.owners[k] = constraint
        self.by_value = integers(decisions)
        self.seen = zeros(variable_count)
        self.opened = zeros(len(scope_ends))
        self.frontier = zeros(variable_count)
        self.stamp = 0
        self.random = Xorshift(seed)
        self.steps = 0

    def is_free(self, place: int) -> bool:
        return 0 <= self.rank[place] < self.count

    def swap(self, k: int, j: int) -> None:
        one = self.order[k]
        other = self.order[j]
        self.order[k] = other
        self.order[j] = one
        self.rank[other] = k
        self.rank[one] = j

    def free(self, place: int) -> None:
        if self.rank[place] >= self.count:
            self.swap(self.count, self.rank[place])
            self.count += 1

    def shuffle_rest(self) -> None:
        for k in range(self.count, len(self.order)):
            self.swap(k, k + self.random.below(len(self.order) - k))

    def at_random(self, count: int) -> None:
        self.count = 0
        self.shuffle_rest()
        self.count = count

    def in_blocks(self, count: int) -> None:
        """Stretches of the model's order, which are often rows of a matrix."""
        self.take_stretches(self.decisions, count, 1 + self.random.below(3))

    def in_window(self, count: int, values: list[int]) -> None:
        """Variables with neighbouring values: a window of time, or what shares a few bins."""
        self.at_random(0)
        self.by_value = integers(sorted(self.order, key=values.__getitem__))
        self.steps += 10 * len(self.order)
        self.take_stretches(self.by_value, count, 1 + self.random.below(3))

    def take_stretches(self, places: Sequence[int], count: int, stretches: int) -> None:
        self.count = 0
        for stretch in range(stretches):
            k = self.random.below(len(places))
            while self.count * stretches < count * (stretch + 1):
                self.free(places[k % len(places)])
                k += 1

    def near(self, count: int, first: int) -> None:
        """Spread from a variable through its constraints, the more readily the shorter they are."""
        self.count = 0
        self.stamp += 1
        head = top = 0
        while self.count < count:
            if head == top:
                while first < 0 or self.seen[first] == self.stamp:
                    first = self.order[self.count + self.random.below(len(self.order) - self.count)]
                top = self.reach(first, top)
                continue
            k = head + self.random.below(min(top - head, 1 + self.count))
            place = self.frontier[k]
            self.frontier[k] = self.frontier[head]
            head += 1
            uses = self.use_starts[place + 1] - self.use_starts[place]
            offset = self.random.below(uses)
            for j in range(min(uses, _WIDEST_STEP)):
                use = j + offset if uses <= _WIDEST_STEP else self.random.below(uses)
                top = self.open(
                    self.owners[self.uses[self.use_starts[place] + use % uses]], top, count
                )

    def open(self, constraint: int, top: int, count: int) -> int:
        """Of a long constraint it takes only some variables, or one sum would free them all."""
        if self.opened[constraint] == self.stamp:
            return top
        self.opened[constraint] = self.stamp
        first = self.scope_starts[constraint]
        length = self.scope_starts[constraint + 1] - first
        offset = self.random.below(length)
        for k in range(length if length <= max(count, 8) else 2):
            place = self.scopes[first + (k + offset) % length]
            self.steps += 1
            if self.seen[place] != self.stamp and self.count < count:
                top = self.reach(place, top)
        return top

    def reach(self, place: int, top: int) -> int:
        self.seen[place] = self.stamp
        self.frontier[top] = place
        self.free(place)
        return top + 1
