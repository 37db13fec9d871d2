"""Annealing over legal rows: moves of blocks of days, and rows that the pricing rebuilds."""

import cython

from cparena.backends.native.kernel.buffers import reals, zeros
from cparena.backends.native.kernel.randomness import Xorshift
from cparena.models.rostering.pricing import Pricing
from cparena.models.rostering.timesheet import Timesheet

if not cython.compiled:
    from cparena.backends.native.kernel.bits import INFINITE, log
    from cparena.models.rostering.timesheet import (
        CELL_SIZE,
        LEAST_MINUTES,
        MINUTES,
        MOST_MINUTES,
        MOST_WEEKENDS,
        OVER,
        STAFF_SIZE,
        SURPLUS,
        UNDER,
        UNMET,
    )  # fmt: skip

    # A change of the move at hand.
    _WHO, _DAY, _SHIFT, _OLD, _CHANGE_SIZE = range(5)

_LONGEST_BLOCK = 8


class RosterAnnealer:
    """The cover is steered by prices, as in an augmented Lagrangian.

    A cell's `worth` rises while it is short, and falls while it has too many. One more employee
    there costs minus its worth, plus `stiffness` times twice its surplus and one, within the true
    weights. So a low stiffness lets rows pass each other, and a high one gives the true cost.
    """

    def __init__(self, sheet: Timesheet, seed: int, first_day: int, heaviest_day: float) -> None:
        """Days before `first_day` stay as they are. No day of a row costs over `heaviest_day`."""
        self.sheet = sheet
        self.pricing = Pricing(sheet)
        self.random = Xorshift(seed)
        self.first_day = first_day
        self.worth = reals([0.0] * (sheet.days * sheet.width))
        self.changes = zeros(4 * _LONGEST_BLOCK * _CHANGE_SIZE)
        self.change_end = 0
        self.best = zeros(sheet.staff_count * sheet.days)
        self.best_cost = INFINITE
        self.is_changed = zeros(sheet.staff_count)  # since the best roster was kept
        self.heaviest_day = heaviest_day
        self.window = 21  # days
        self.stiffness = 1e9
        self.pace = 0.0
        self.temperature = 0.0
        self.moves = 0
        self.iterations = self.improvements = 0
        self.owed = 0.0  # share of all days that were rebuilt since the worths last changed

    def keep_if_best(self) -> None:
        sheet = self.sheet
        if sheet.cost < self.best_cost:
            for who in range(sheet.staff_count):
                if self.is_changed[who]:
                    self.is_changed[who] = 0
                    for slot in range(who * sheet.days, (who + 1) * sheet.days):
                        self.best[slot] = sheet.rows[slot]
            self.best_cost = sheet.cost
            self.improvements += 1

    def offer_sheet(self) -> None:
        """After a change from outside, which must have left every row legal."""
        for who in range(self.sheet.staff_count):
            self.is_changed[who] = 1
        self.keep_if_best()

    def best_row(self, who: int) -> list[int]:
        return [self.best[who * self.sheet.days + day] for day in range(self.sheet.days)]

    def return_to_best(self) -> None:
        for who in range(self.sheet.staff_count):
            for day in range(self.sheet.days):
                self.sheet.put(who, day, self.best[who * self.sheet.days + day])

    def step_price(self, day: int, shift: int, before: int) -> float:
        """Of one more employee in the cell, after `before` others have come."""
        sheet = self.sheet
        place = day * sheet.width + shift
        cell = place * CELL_SIZE
        price = (
            self.stiffness * (2 * (sheet.cells[cell + SURPLUS] + before) + 1) - self.worth[place]
        )
        return min(max(price, -1.0 * sheet.cells[cell + UNDER]), 1.0 * sheet.cells[cell + OVER])

    def update_worths(self) -> None:
        sheet = self.sheet
        for place in range(len(self.worth)):
            cell = place * CELL_SIZE
            worth = self.worth[place] - self.pace * sheet.cells[cell + SURPLUS]
            self.worth[place] = min(
                max(worth, -1.0 * sheet.cells[cell + OVER]), 1.0 * sheet.cells[cell + UNDER]
            )

    def run(self, count: int) -> None:
        """Each iteration rebuilds a window of one row, and tries `moves` moves."""
        sheet = self.sheet
        span = sheet.days - self.first_day
        for _ in range(count):
            self.iterations += 1
            length = min(self.window, span)
            first = self.random.below(span + length // 2) - length // 2
            first = self.first_day + max(min(first, span - length), 0)
            if not self.rebuild(self.iterations % sheet.staff_count, first, first + length):
                self.window = max(self.window >> 1, 1) if self.pricing.is_too_large else self.window
            for _ in range(self.moves):
                self.try_move()
            self.owed += 1.0 * length / (span * sheet.staff_count)
            if self.owed >= 0.25:
                self.owed -= 0.25
                self.update_worths()

    def price_window(self, who: int, first: int, end: int) -> None:
        sheet = self.sheet
        for day in range(first, end):
            for shift in range(sheet.width):
                own = sheet.rows[who * sheet.days + day] == shift
                noise = self.temperature * (2 * self.random.uniform() - 1)
                price = self.step_price(day, shift, -1 if own else 0)
                self.pricing.cell_prices[day * sheet.width + shift] = price + noise

    def rebuild(self, who: int, first: int, end: int) -> bool:
        pricing = self.pricing
        self.price_window(who, first, end)
        pricing.graph.frame(who, first, end)
        pricing.note_room()
        if not pricing.search():
            return False
        if pricing.cost <= self.present_price(who, first, end):
            self.take_found(who, first, end)
            self.keep_if_best()
        return True

    def present_price(self, who: int, first: int, end: int) -> float:
        sheet = self.sheet
        unmet = sheet.staff[who * STAFF_SIZE + UNMET]
        price = 1e-6 + sheet.fairness * unmet * unmet
        for day in range(first, end):
            shift = sheet.rows[who * sheet.days + day]
            price += self.pricing.cell_prices[day * sheet.width + shift]
            price += sheet.wishes[sheet.place(who, day, shift)]
        return price

    def take_found(self, who: int, first: int, end: int) -> None:
        self.is_changed[who] = 1
        for day in range(first, end):
            self.sheet.put(who, day, self.pricing.found[day])

    def mend(self, who: int, first: int, end: int, share: float) -> bool:
        """Toward a legal row, of which the days up to `end` may use this share of the contract."""
        sheet = self.sheet
        pricing = self.pricing
        own = who * STAFF_SIZE
        self.price_window(who, first, end)
        pricing.graph.frame(who, first, end)
        pricing.note_room()
        least = sheet.staff[own + LEAST_MINUTES]
        most = sheet.staff[own + MOST_MINUTES]
        if share < 1:  # with a shift in hand, since days off may come
            most = min(int(share * most) + 2 * sheet.lengths[0], most)
            least = min(int(share * least) + sheet.lengths[0], most)
            for shift in range(sheet.off):
                pricing.room[shift] -= int((1 - share) * sheet.limits[who * sheet.width + shift])
        pricing.graph.allow(least, most, int(share * sheet.staff[own + MOST_WEEKENDS] + 0.5))
        pricing.graph.shortfall_cost = self.heaviest_day * 10.0 * (end - first)
        if not pricing.search():
            return False
        self.take_found(who, first, end)
        return True

    def propose(self, who: int, day: int, shift: int) -> None:
        old = self.sheet.rows[who * self.sheet.days + day]
        if old != shift:
            self.changes[self.change_end + _WHO] = who
            self.changes[self.change_end + _DAY] = day
            self.changes[self.change_end + _SHIFT] = shift
            self.changes[self.change_end + _OLD] = old
            self.change_end += _CHANGE_SIZE

    def propose_swap(self, who: int, other: int, first: int, end: int) -> None:
        for day in range(first, end):
            self.propose(who, day, self.sheet.rows[other * self.sheet.days + day])
            self.propose(other, day, self.sheet.rows[who * self.sheet.days + day])

    def try_move(self) -> None:
        sheet = self.sheet
        random = self.random
        span = sheet.days - self.first_day
        who = random.below(sheet.staff_count)
        other = who
        kind = random.below(10)
        length = min(1 + random.below(_LONGEST_BLOCK if kind < 6 else 3), span)
        first = self.first_day + random.below(span - length + 1)
        second = self.first_day + random.below(span - length + 1)
        is_apart = abs(second - first) >= length
        self.change_end = 0
        if kind < 6:  # two employees swap a block, or two
            other = random.below(sheet.staff_count)
            self.propose_swap(who, other, first, first + length)
            if kind < 2 and is_apart:
                self.propose_swap(who, other, second, second + length)
        elif kind < 8 and is_apart:  # two blocks of one row change places
            for k in range(length):
                self.propose(who, first + k, sheet.rows[who * sheet.days + second + k])
                self.propose(who, second + k, sheet.rows[who * sheet.days + first + k])
        else:
            shift = random.below(sheet.width)
            for day in range(first, first + length):
                self.propose(who, day, shift)
        if self.change_end and self.is_promising(who, other):
            self.apply_if_legal(who, other, first, second if is_apart else first, length)

    def is_promising(self, who: int, other: int) -> bool:
        """Whether the minutes allow the move, and its price passes a random threshold."""
        sheet = self.sheet
        price = 0.0
        minutes = own_misses = other_misses = 0
        for place in range(self.change_end // _CHANGE_SIZE):
            change = place * _CHANGE_SIZE
            day = self.changes[change + _DAY]
            shift = self.changes[change + _SHIFT]
            old = self.changes[change + _OLD]
            slot = sheet.place(self.changes[change + _WHO], day, 0)
            if sheet.wishes[slot + shift] == INFINITE:
                return False
            price += sheet.wishes[slot + shift] - sheet.wishes[slot + old]
            misses = sheet.misses[slot + shift] - sheet.misses[slot + old] if sheet.fairness else 0
            if self.changes[change + _WHO] == who:
                minutes += sheet.lengths[shift] - sheet.lengths[old]
                own_misses += misses
            else:
                other_misses += misses
            if who == other:
                price += self.step_price(day, shift, 0) - self.step_price(day, old, -1)
        if not self.has_minutes(who, minutes) or (
            who != other and not self.has_minutes(other, -minutes)
        ):
            return False
        price += (
            sheet.fairness * own_misses * (2 * sheet.staff[who * STAFF_SIZE + UNMET] + own_misses)
        )
        price += (
            sheet.fairness
            * other_misses
            * (2 * sheet.staff[other * STAFF_SIZE + UNMET] + other_misses)
        )
        return price <= 0 or price < -self.temperature * log(self.random.uniform())

    def has_minutes(self, who: int, more: int) -> bool:
        own = who * STAFF_SIZE
        minutes = self.sheet.staff[own + MINUTES] + more
        return (
            self.sheet.staff[own + LEAST_MINUTES] <= minutes <= self.sheet.staff[own + MOST_MINUTES]
        )

    def apply_if_legal(self, who: int, other: int, first: int, second: int, length: int) -> None:
        sheet = self.sheet
        self.write(_SHIFT, False)
        is_legal = self.keeps_blocks(who, first, second, length) and (
            other == who or self.keeps_blocks(other, first, second, length)
        )
        self.write(_OLD, False)
        if is_legal:
            self.write(_SHIFT, True)
            is_legal = sheet.keeps_totals(who) and sheet.keeps_totals(other) and self.keeps_limits()
            if is_legal:
                self.is_changed[who] = self.is_changed[other] = 1
                self.keep_if_best()
            else:
                self.write(_OLD, True)

    def keeps_blocks(self, who: int, first: int, second: int, length: int) -> bool:
        return self.sheet.keeps_runs(who, first, first + length) and (
            second == first or self.sheet.keeps_runs(who, second, second + length)
        )

    def keeps_limits(self) -> bool:
        for place in range(self.change_end // _CHANGE_SIZE):
            change = place * _CHANGE_SIZE
            own = self.changes[change + _WHO] * self.sheet.width + self.changes[change + _SHIFT]
            if self.sheet.counts[own] > self.sheet.limits[own]:
                return False
        return True

    def write(self, field: int, with_totals: bool) -> None:
        for place in range(self.change_end // _CHANGE_SIZE):
            change = place * _CHANGE_SIZE
            who = self.changes[change + _WHO]
            day = self.changes[change + _DAY]
            if with_totals:
                self.sheet.put(who, day, self.changes[change + field])
            else:
                self.sheet.rows[who * self.sheet.days + day] = self.changes[change + field]
