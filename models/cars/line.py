"""A line of cars, and moves that look only at the blocks across their seams."""

import math
from collections.abc import Sequence

from cparena.backends.native.kernel.buffers import integers, zeros
from cparena.backends.native.kernel.randomness import Xorshift

_CERTAIN = 2**30


class Line:
    """A seam is the gap before a place. A block within a piece that moves keeps its cars.

    `totals` counts each option on the cars before a place, and `crossing` has the violations of
    the blocks across each seam. An evaluation stops as soon as it passes what is `allowed`.
    """

    def __init__(
        self,
        ratios: Sequence[tuple[int, int]],
        needs: Sequence[Sequence[int]],
        cars: Sequence[int],
        seed: int,
    ) -> None:
        """`needs` has the options of each class, and `cars` their classes in order."""
        self.length = len(cars)
        self.option_count = len(ratios)
        self.most = integers([min(most, len(cars)) for most, _ in ratios])
        self.blocks = integers([min(block, len(cars)) for _, block in ratios])
        self.reach = max([min(block, len(cars)) for _, block in ratios])
        self.has_short_blocks = min([block for _, block in ratios]) == 1  # which cross no seam
        self.needs = integers([has for own in needs for has in own])
        self.cars = integers(cars)
        self.best = integers(cars)
        self.totals = zeros((len(cars) + 1) * len(ratios))
        self.crossing = zeros(len(cars) + 1)
        self.random = Xorshift(seed)
        self.allowed = 0
        self.iterations = 0
        self.improvements = 1
        self.refresh(0, self.length)
        self.violations = self.best_violations = self.excess_around(0, self.length)

    def has(self, place: int, option: int) -> int:
        return self.needs[self.cars[place] * self.option_count + option]

    def count_options(self, first: int, end: int) -> None:
        for option in range(self.option_count):
            own = option * (self.length + 1)
            for place in range(first, end):
                self.totals[own + place + 1] = self.totals[own + place] + self.has(place, option)

    def refresh(self, first: int, end: int) -> None:
        """After the cars from `first` to before `end` have changed places."""
        self.count_options(first, end)
        first = max(first - self.reach, 0)
        end = min(end + self.reach, self.length)
        for seam in range(first, end + 1):
            self.crossing[seam] = 0
        for option in range(self.option_count):
            own = option * (self.length + 1)
            block = self.blocks[option]
            for start in range(max(first - block, 0), min(end, self.length - block + 1)):
                excess = (
                    self.totals[own + start + block] - self.totals[own + start] - self.most[option]
                )
                if excess > 0:
                    for seam in range(max(start + 1, first), min(start + block, end + 1)):
                        self.crossing[seam] += excess

    def excess_around(self, first: int, end: int) -> int:
        """Of the blocks that hold any of these places."""
        excess = 0
        for option in range(self.option_count):
            own = option * (self.length + 1)
            block = self.blocks[option]
            for start in range(
                own + max(first - block + 1, 0), own + min(end, self.length - block + 1)
            ):
                excess += max(
                    self.totals[start + block] - self.totals[start] - self.most[option], 0
                )
        return excess

    def joined(self, left: int, left_step: int, right: int, right_step: int, seam: int) -> int:
        """The violations across a new seam, between the cars that lie these ways from old ones."""
        excess = 0
        for option in range(self.option_count):
            own = option * (self.length + 1)
            block = self.blocks[option]
            base = left_step * self.totals[own + left] + right_step * self.totals[own + right]
            for k in range(max(block - self.length + seam, 1), min(block, seam + 1)):
                count = left_step * self.totals[own + left + left_step * k]
                count += right_step * self.totals[own + right + right_step * (block - k)]
                excess += max(count - base - self.most[option], 0)
            if excess > self.allowed:
                break
        return excess

    def through(self, left: int, car: int, right: int, place: int, most: int) -> int:
        """The violations of the blocks that hold a car at a new place, between two old seams."""
        excess = 0
        for option in range(self.option_count):
            own = option * (self.length + 1)
            block = self.blocks[option]
            base = self.totals[own + left] - self.totals[own + right] - self.most[option]
            base += self.needs[car * self.option_count + option]
            for k in range(max(block - self.length + place, 0), min(block, place + 1)):
                count = self.totals[own + right + block - 1 - k] - self.totals[own + left - k]
                excess += max(count + base, 0)
            if excess > most:
                break
        return excess

    def spend(self, excess: int) -> bool:
        self.allowed -= excess
        return self.allowed >= 0

    def release(self, place: int) -> None:
        """The violations of the blocks that hold this car may come back elsewhere."""
        if self.crossing[place] or self.crossing[place + 1] or self.has_short_blocks:
            self.allowed += self.through(place, self.cars[place], place + 1, place, _CERTAIN)

    def try_reversal(self, first: int, end: int) -> bool:
        self.allowed += self.crossing[first] + self.crossing[end]
        if self.spend(self.joined(first, -1, end, -1, first)) and self.spend(
            self.joined(first, 1, end, 1, end)
        ):
            self.reverse(first, end)
            return True
        return False

    def try_swap(self, first: int, last: int) -> bool:
        one = self.cars[first]
        other = self.cars[last]
        if one == other:
            return False
        self.release(first)
        self.release(last)
        if self.spend(self.through(first, other, first + 1, first, self.allowed)) and self.spend(
            self.through(last, one, last + 1, last, self.allowed)
        ):
            self.cars[first] = other
            self.cars[last] = one
            return True
        return False

    def try_shift(self, source: int, target: int) -> bool:
        """One car goes from its place to another."""
        is_forward = 1 if target > source else 0
        seam = target + is_forward
        self.release(source)
        self.allowed += self.crossing[seam]
        if self.spend(
            self.through(seam, self.cars[source], seam, target, self.allowed)
        ) and self.spend(self.joined(source, -1, source + 1, 1, source + 1 - is_forward)):
            first = min(source, target)
            end = max(source, target) + 1
            self.reverse(first + is_forward, end - 1 + is_forward)
            self.reverse(first, end)
            return True
        return False

    def try_nearby(self, first: int, end: int) -> bool:
        """A reversal so short that a block may cross both of its seams."""
        self.allowed += self.excess_around(first, end)
        self.reverse(first, end)
        self.count_options(first, end)
        if self.spend(self.excess_around(first, end)):
            return True
        self.reverse(first, end)
        self.count_options(first, end)
        return False

    def reverse(self, first: int, end: int) -> None:
        for k in range((end - first) >> 1):
            car = self.cars[first + k]
            self.cars[first + k] = self.cars[end - 1 - k]
            self.cars[end - 1 - k] = car

    def run(self, count: int, temperature: float) -> None:
        """A move may add one violation, with the chance that the temperature gives."""
        random = self.random
        chance = int(_CERTAIN * math.exp(-1 / temperature))
        for _ in range(count):
            if not self.best_violations:
                break
            self.iterations += 1
            one = random.below(self.length)
            other = random.below(self.length)
            first = min(one, other)
            last = max(one, other)
            draw = random.below(_CERTAIN)
            granted = self.allowed = 1 if draw < chance else 0
            kind = draw & 7
            if last - first < self.reach:
                is_made = first < last and self.try_nearby(first, last + 1)
            elif kind < 5:
                is_made = self.try_reversal(first, last + 1)
            elif kind < 7:
                is_made = self.try_swap(first, last)
            else:
                is_made = self.try_shift(one, other)
            if is_made:
                self.refresh(first, last + 1)
                self.violations += granted - self.allowed
                if self.violations < self.best_violations:
                    self.best[:] = self.cars
                    self.best_violations = self.violations
                    self.improvements += 1

    def recount(self) -> int:
        self.count_options(0, self.length)
        return self.excess_around(0, self.length)

    def best_cars(self) -> list[int]:
        return [self.best[place] for place in range(self.length)]
