"""The layered graph of one employee's rules over some days, with the least cost to its end."""

import math

import cython

from cparena.backends.native.kernel.buffers import grown, integers, reals, zeros
from cparena.models.rostering.timesheet import Timesheet

if not cython.compiled:
    from cparena.backends.native.kernel.bits import INFINITE, INFINITE_REAL
    from cparena.models.rostering.timesheet import (
        LEAST_MINUTES,
        LONGEST_WORK,
        MINUTES,
        MOST_MINUTES,
        MOST_WEEKENDS,
        SHORTEST_REST,
        SHORTEST_WORK,
        STAFF_SIZE,
        WEEKENDS,
    )  # fmt: skip

    # A node: the least and most units of work before it, and where its costs lie, less the least.
    _LEAST, _MOST, _COSTS, _NODE_SIZE = range(4)
    # An arc out of the state at hand: the next state, its units, and its group of shifts.
    _STATE, _UNITS, _GROUP, _ARC_SIZE = range(4)

MAX_CELLS = 12_000_000  # of the nodes, and of their costs


class RowGraph:
    """A node is a day, a state of the run rules and the weekends worked, with a cost for each
    amount of work so far. That is exact for all rules but the limits on each kind of shift.

    The first states count days of rest. The others are a class of shifts, which ban the same
    successors, and the days worked in a row. `prices` has the cost of each day and shift.
    """

    def __init__(self, sheet: Timesheet) -> None:
        self.sheet = sheet
        width = sheet.width
        lengths = [self.sheet.lengths[shift] for shift in range(width)]
        bans = [
            tuple([self.sheet.bans[a * width + b] for b in range(width)]) for a in range(width - 1)
        ]
        classes = {own: number for number, own in enumerate(dict.fromkeys(bans))}
        self.unit = math.gcd(*lengths) or 1
        self.units = integers([length // self.unit for length in lengths])
        self.class_count = len(classes)
        self.class_of = integers([classes[own] for own in bans])
        self.class_bans = integers([is_banned for own in classes for is_banned in own])
        # Shifts that the rules cannot tell apart are one group, in which only the cheapest counts.
        kinds = [
            (bans[k], lengths[k], tuple([own[k] for own in classes])) for k in range(width - 1)
        ]
        groups = {kind: number for number, kind in enumerate(dict.fromkeys([*kinds, None]))}
        self.group_of = integers([groups[kind] for kind in [*kinds, None]])
        self.examples = integers([[*kinds, None].index(kind) for kind in groups])
        self.group_prices = reals([0.0] * len(groups))
        self.arcs = zeros(len(groups) * _ARC_SIZE)
        self.prices = reals([0.0] * (sheet.days * width))
        self.nodes = zeros(0)
        self.costs = reals([])
        self.cells = 0
        self.work = 0

    def frame(self, who: int, first: int, end: int) -> None:
        """Free these days of the row. A few days after them are walked too, but do not change."""
        sheet = self.sheet
        own = who * STAFF_SIZE
        row = who * sheet.days
        self.who = who
        self.first = first
        self.end = end
        self.longest = sheet.staff[own + LONGEST_WORK]
        self.shortest = sheet.staff[own + SHORTEST_WORK]
        self.rested = max(sheet.staff[own + SHORTEST_REST], 1) - 1
        self.state_count = self.rested + 1 + self.class_count * self.longest
        self.last = min(end + max(self.longest, self.rested) + 1, sheet.days)
        self.start = self.state_before(row, first)
        minutes = sheet.staff[own + MINUTES]
        weekends = sheet.staff[own + WEEKENDS]
        self.weekends_within = 0
        for day in range(first, self.last):
            minutes -= sheet.lengths[sheet.rows[row + day]]
            is_first = day % 7 == 5 or (day % 7 == 6 and sheet.rows[row + day - 1] == sheet.off)
            weekends -= 1 if is_first and sheet.rows[row + day] != sheet.off else 0
            self.weekends_within += 1 if day % 7 == 5 or (day == first and day % 7 == 6) else 0
        self.minutes_outside = minutes
        self.weekends_outside = weekends
        self.allow(
            sheet.staff[own + LEAST_MINUTES],
            sheet.staff[own + MOST_MINUTES],
            sheet.staff[own + MOST_WEEKENDS],
        )
        self.shortfall_cost = 0.0  # of each unit of work too little; at 0 that is not allowed

    def allow(self, least_minutes: int, most_minutes: int, most_weekends: int) -> None:
        """For the whole row."""
        self.least = max(-((self.minutes_outside - least_minutes) // self.unit), 0)
        self.most = max((most_minutes - self.minutes_outside) // self.unit, 0)
        weekends = max(most_weekends - self.weekends_outside, 0)
        self.counts_weekends = weekends < self.weekends_within
        self.weekend_count = weekends + 1 if self.counts_weekends else 1

    def state_before(self, row: int, day: int) -> int:
        sheet = self.sheet
        if not day:
            return self.rested
        shift = sheet.rows[row + day - 1]
        run = 1
        while run < day and (sheet.rows[row + day - 1 - run] == sheet.off) == (shift == sheet.off):
            run += 1
            if run > self.longest + self.rested:
                break
        if shift == sheet.off or not self.longest:
            return self.rested if run == day else min(run - 1, self.rested)
        return self.rested + self.class_of[shift] * self.longest + min(run, self.longest)

    def following(self, state: int, shift: int, day: int) -> int:
        """The next state, or -1. A run that began on day 0 has no shortest length."""
        if state <= self.rested:
            if shift == self.sheet.off:
                return min(state + 1, self.rested)
            may_start = state == self.rested and self.longest > 0
            return self.rested + 1 + self.class_of[shift] * self.longest if may_start else -1
        kind = cython.cdiv(state - self.rested - 1, self.longest)
        run: int = state - self.rested - kind * self.longest
        if shift == self.sheet.off:
            return 0 if run >= self.shortest or run >= day else -1
        if run == self.longest or self.class_bans[kind * self.sheet.width + shift]:
            return -1
        return self.rested + 1 + self.class_of[shift] * self.longest + run

    def opens_weekend(self, state: int, day: int) -> bool:
        """If the day is worked."""
        return self.counts_weekends and (day % 7 == 5 or (day % 7 == 6 and state <= self.rested))

    def node(self, day: int, state: int, weekends: int) -> int:
        place = ((day - self.first) * self.state_count + state) * self.weekend_count + weekends
        return place * _NODE_SIZE

    def cost_from(self, day: int, state: int, weekends: int, units: int) -> float:
        if weekends >= self.weekend_count:
            return INFINITE_REAL
        node = self.node(day, state, weekends)
        if self.nodes[node + _LEAST] <= units <= self.nodes[node + _MOST]:
            return self.costs[self.nodes[node + _COSTS] + units]
        return INFINITE_REAL

    def price_groups(self, day: int) -> None:
        for group in range(len(self.group_prices)):
            self.group_prices[group] = INFINITE_REAL
        for shift in range(self.sheet.width):
            group = self.group_of[shift]
            price = self.prices[day * self.sheet.width + shift]
            self.group_prices[group] = min(self.group_prices[group], price)

    def list_arcs(self, state: int, day: int) -> int:
        """Gives their end."""
        end = 0
        for group in range(len(self.group_prices)):
            if self.group_prices[group] < INFINITE_REAL:
                after = self.following(state, self.examples[group], day)
                if after >= 0:
                    self.arcs[end + _STATE] = after
                    self.arcs[end + _UNITS] = self.units[self.examples[group]]
                    self.arcs[end + _GROUP] = group
                    end += _ARC_SIZE
        return end

    def solve(self) -> bool:
        """False if it is too large."""
        size = self.node(self.last + 1, 0, 0)
        if size > MAX_CELLS:
            return False
        if size > len(self.nodes):
            self.nodes = zeros(size)
        for place in range(size // _NODE_SIZE):
            self.nodes[place * _NODE_SIZE + _LEAST] = INFINITE
            self.nodes[place * _NODE_SIZE + _MOST] = -1
        self.nodes[self.node(self.first, self.start, 0) + _LEAST] = 0
        self.nodes[self.node(self.first, self.start, 0) + _MOST] = 0
        for day in range(self.first, self.last):
            self.reach(day)
        self.cells = 0
        if not self.close_ends():
            return False
        for day in range(self.last - 1, self.first - 1, -1):
            if not self.price_layer(day):
                return False
        self.work += size + self.cells
        return True

    def is_reached(self, day: int, state: int) -> bool:
        for weekends in range(self.weekend_count):
            if self.nodes[self.node(day, state, weekends) + _MOST] >= 0:
                return True
        return False

    def reach(self, day: int) -> None:
        self.price_groups(day)
        for state in range(self.state_count):
            if not self.is_reached(day, state):
                continue
            opens = self.opens_weekend(state, day)
            for place in range(self.list_arcs(state, day) // _ARC_SIZE):
                after = self.arcs[place * _ARC_SIZE + _STATE]
                units = self.arcs[place * _ARC_SIZE + _UNITS]
                more = 1 if opens and after > self.rested else 0
                node = self.node(day, state, 0)
                target = self.node(day + 1, after, more)
                for _ in range(self.weekend_count - more):
                    least = self.nodes[node + _LEAST] + units
                    if least <= self.most:
                        most = min(self.nodes[node + _MOST] + units, self.most)
                        self.nodes[target + _LEAST] = min(self.nodes[target + _LEAST], least)
                        self.nodes[target + _MOST] = max(self.nodes[target + _MOST], most)
                    node += _NODE_SIZE
                    target += _NODE_SIZE

    def open_costs(self, node: int, least: int, most: int) -> bool:
        """Narrow the node to these amounts of work, and give it room for their costs."""
        least = self.nodes[node + _LEAST] = max(self.nodes[node + _LEAST], least)
        most = self.nodes[node + _MOST] = min(self.nodes[node + _MOST], most)
        if least <= most:
            first = self.cells
            self.nodes[node + _COSTS] = first - least
            self.cells += most - least + 1
            if self.cells > len(self.costs):
                if self.cells > MAX_CELLS:
                    return False
                self.costs = grown(self.costs, min(2 * self.cells, MAX_CELLS))
            for place in range(first, self.cells):
                self.costs[place] = INFINITE_REAL
        return True

    def close_ends(self) -> bool:
        for place in range(self.state_count * self.weekend_count):
            node = self.node(self.last, 0, place)
            if not self.open_costs(node, 0 if self.shortfall_cost else self.least, self.most):
                return False
            for units in range(self.nodes[node + _LEAST], self.nodes[node + _MOST] + 1):
                self.costs[self.nodes[node + _COSTS] + units] = self.shortfall_cost * max(
                    self.least - units, 0
                )
        return True

    def price_layer(self, day: int) -> bool:
        self.price_groups(day)
        for state in range(self.state_count):
            if not self.is_reached(day, state):
                continue
            count = self.list_arcs(state, day) // _ARC_SIZE
            opens = self.opens_weekend(state, day)
            for weekends in range(self.weekend_count):
                node = self.node(day, state, weekends)
                if self.nodes[node + _MOST] < 0:
                    continue
                least = INFINITE
                most = -1
                for place in range(count):
                    target = self.target(day, weekends, opens, place * _ARC_SIZE)
                    if target:
                        units = self.arcs[place * _ARC_SIZE + _UNITS]
                        least = min(least, self.nodes[target + _LEAST] - units)
                        most = max(most, self.nodes[target + _MOST] - units)
                if not self.open_costs(node, least, most):
                    return False
                for place in range(count):
                    target = self.target(day, weekends, opens, place * _ARC_SIZE)
                    if target:
                        self.relax(node, target, place * _ARC_SIZE)
        return True

    def target(self, day: int, weekends: int, opens: bool, arc: int) -> int:
        """The node at the arc's end, or 0 if no path leads on from it."""
        after = self.arcs[arc + _STATE]
        weekends += opens and after > self.rested
        if weekends == self.weekend_count:
            return 0
        node = self.node(day + 1, after, weekends)
        return node if self.nodes[node + _LEAST] <= self.nodes[node + _MOST] else 0

    def relax(self, node: int, target: int, arc: int) -> None:
        units = self.arcs[arc + _UNITS]
        price = self.group_prices[self.arcs[arc + _GROUP]]
        here = self.nodes[node + _COSTS]
        shift = self.nodes[target + _COSTS] + units - here
        least = max(self.nodes[node + _LEAST], self.nodes[target + _LEAST] - units)
        most = min(self.nodes[node + _MOST], self.nodes[target + _MOST] - units)
        for place in range(here + least, here + most + 1):
            self.costs[place] = min(self.costs[place], self.costs[place + shift] + price)
