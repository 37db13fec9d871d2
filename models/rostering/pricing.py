"""An employee's cheapest row at given prices: a beam, led by the exact costs of the graph."""

from array import array

import cython

from cparena.backends.native.kernel.buffers import reals, zeros
from cparena.models.rostering.row_graph import RowGraph
from cparena.models.rostering.timesheet import Timesheet

if not cython.compiled:
    from cparena.backends.native.kernel.bits import INFINITE, INFINITE_REAL
    from cparena.models.rostering.timesheet import STAFF_SIZE, UNMET

    # A label: a row up to some day. The room that each shift has left follows it.
    _PARENT, _SHIFT, _STATE, _WEEKENDS, _UNITS, _UNMET, _KEY, _ROOM = range(8)

_BEAM = 48  # at most
_MOST_TOLL_ROUNDS = 4
_TINY = 1e-7
_LENGTHENING, _SHORTENING, _LEAST_STRIDE = 1.7, 0.5, 0.1


class Pricing:
    """The graph does not count each kind of shift, nor square the unmet requests. It gets tolls
    and a tangent for them, so that its least cost stays a `bound`. The beam keeps both exactly.

    The caller sets `cell_prices`, by day and shift. `found` holds the row, and `cost` its cost.
    """

    def __init__(self, sheet: Timesheet) -> None:
        self.sheet = sheet
        self.graph = RowGraph(sheet)
        self.cell_prices = reals([0.0] * (sheet.days * sheet.width))
        self.tolls = reals([0.0] * (sheet.staff_count * sheet.width))
        self.strides = reals([1.0] * len(self.tolls))  # with the sign of each toll's last change
        self.beam = 8
        self.slopes = zeros(sheet.width)  # of the bound, by each toll
        self.key_steps = zeros(sheet.width)
        self.room = zeros(sheet.width)
        self.found = zeros(sheet.days)
        self.label_size = _ROOM + sheet.width
        self.labels = zeros(0)
        self.spent = reals([0.0] * (2 * _BEAM))  # by the labels of one day, and of the next
        self.scores = reals([0.0] * (_BEAM + 1))
        self.parents = zeros(_BEAM + 1)
        self.shifts = zeros(_BEAM + 1)
        self.keys = zeros(_BEAM + 1)
        self.cost = self.bound = 0.0
        self.is_too_large = False

    def set_prices(self, prices: "array[float]", first: int) -> None:
        for place in range(len(prices)):
            self.cell_prices[first * self.sheet.width + place] = prices[place]

    def cheapest(self, who: int, first: int, end: int, enough: float) -> list[int] | None:
        """The shifts of these days. It tries harder, until it is within `enough` of the bound."""
        self.graph.frame(who, first, end)
        self.note_room()
        row = None
        cost = INFINITE_REAL
        bound = -INFINITE_REAL
        self.beam, usual = _BEAM, self.beam
        for _ in range(_MOST_TOLL_ROUNDS):
            if self.search() and self.cost < cost:
                cost = self.cost
                row = [self.found[day] for day in range(first, end)]
            bound = max(bound, self.bound)
            if self.is_too_large or cost - bound < enough:
                break
        self.beam, self.bound = usual, bound
        return row

    def note_room(self) -> None:
        sheet = self.sheet
        graph = self.graph
        own = graph.who * sheet.width
        self.unmet_outside = sheet.staff[graph.who * STAFF_SIZE + UNMET]
        self.slope = sheet.fairness * (2 * self.unmet_outside + 1)
        self.tangent_base = -sheet.fairness * self.unmet_outside * (self.unmet_outside + 1)
        for shift in range(sheet.width):
            self.room[shift] = sheet.limits[own + shift] - sheet.counts[own + shift]
        self.room[sheet.off] = sheet.days
        for day in range(graph.first, graph.end):
            shift = sheet.rows[graph.who * sheet.days + day]
            self.room[shift] += 1
            self.unmet_outside -= sheet.misses[sheet.place(graph.who, day, shift)]

    def set_graph_prices(self) -> float:
        """Gives what the graph's costs overstate."""
        sheet = self.sheet
        graph = self.graph
        own = graph.who * sheet.width
        excess = 0.0 - self.tangent_base - self.slope * self.unmet_outside
        for shift in range(sheet.width):
            is_scarce = 0 < self.room[shift] < graph.end - graph.first
            if not is_scarce:
                self.tolls[own + shift] = 0
            # Labels with equal keys count as twins. A chance match only loses the beam one.
            self.key_steps[shift] = (shift + 2) * (shift + 3) * 7919 % 100003 if is_scarce else 0
            excess += self.tolls[own + shift] * self.room[shift]
        for day in range(graph.first, graph.last):
            for shift in range(sheet.width):
                place = sheet.place(graph.who, day, shift)
                price = INFINITE_REAL
                if day >= graph.end:
                    price = 0 if sheet.rows[graph.who * sheet.days + day] == shift else price
                elif sheet.wishes[place] < INFINITE and self.room[shift] > 0:
                    price = self.cell_prices[day * sheet.width + shift] + self.tolls[own + shift]
                    price += sheet.wishes[place] + self.slope * sheet.misses[place]
                graph.prices[day * sheet.width + shift] = price
        return excess

    def search(self) -> bool:
        """Once the graph is framed, and the room noted. False if it finds no row."""
        graph = self.graph
        excess = self.set_graph_prices()
        self.is_too_large = not graph.solve()
        if self.is_too_large:
            return False
        self.bound = graph.cost_from(graph.first, graph.start, 0, 0) - excess
        if self.bound >= INFINITE_REAL / 2:
            return False
        size = (graph.last - graph.first + 1) * _BEAM * self.label_size
        if size > len(self.labels):
            self.labels = zeros(size)
        label = self.walk(1, False)
        if label < 0:
            return False
        is_within = True
        for shift in range(self.sheet.off):
            self.slopes[shift] = -self.labels[label + _ROOM + shift] if self.room[shift] > 0 else 0
            is_within = is_within and self.slopes[shift] <= 0
        if not is_within or self.cost > self.bound + _TINY:
            label = self.walk(self.beam, True)
            self.adjust_tolls(self.cost - self.bound if label >= 0 else INFINITE_REAL)
        if label < 0:
            return False
        for day in range(graph.last - 1, graph.first - 1, -1):
            self.found[day] = self.labels[label + _SHIFT]
            label = self.labels[label + _PARENT]
        return True

    def adjust_tolls(self, gap: float) -> None:
        """A subgradient step of Polyak's length, but at most a stride.

        A poor toll misleads the beam, which inflates the gap, so that length alone can diverge.
        """
        own = self.graph.who * self.sheet.width
        norm = 0
        for shift in range(self.sheet.off):
            if self.slopes[shift] > 0 or self.tolls[own + shift] > 0:
                norm += self.slopes[shift] * self.slopes[shift]
        for shift in range(self.sheet.off if norm else 0):
            step = gap * self.slopes[shift] / norm
            if step > 0 or (step < 0 and self.tolls[own + shift] > 0):
                stride = self.strides[own + shift]
                stride *= _LENGTHENING if stride * step > 0 else -_SHORTENING
                length = min(abs(stride), abs(step))
                sign = 1.0 if step > 0 else -1.0
                self.strides[own + shift] = sign * max(length, _LEAST_STRIDE)
                self.tolls[own + shift] = max(self.tolls[own + shift] + sign * length, 0)

    def walk(self, beam: int, keeps_limits: bool) -> int:
        """Gives the cheapest label of the last day, or -1."""
        graph = self.graph
        for field in range(_ROOM):
            self.labels[field] = 0
        self.labels[_STATE] = graph.start
        self.labels[_UNMET] = self.unmet_outside
        for shift in range(self.sheet.width):
            self.labels[_ROOM + shift] = self.room[shift]
        self.spent[0] = 0
        count = 1
        layer = 0
        for day in range(graph.first, graph.last):
            count = self.choose(day, layer, count, beam, keeps_limits)
            for rank in range(count):
                self.extend(day, layer, rank)
            for rank in range(count):
                self.spent[rank] = self.spent[_BEAM + rank]
            layer += _BEAM * self.label_size
        best = -1
        self.cost = INFINITE_REAL
        for rank in range(count):
            label = layer + rank * self.label_size
            unmet = self.labels[label + _UNMET]
            cost = self.spent[rank] + self.sheet.fairness * unmet * unmet
            cost -= self.slope * (unmet - self.unmet_outside)
            cost += graph.shortfall_cost * max(graph.least - self.labels[label + _UNITS], 0)
            for shift in range(self.sheet.off):
                used = self.room[shift] - self.labels[label + _ROOM + shift]
                cost -= used * self.tolls[graph.who * self.sheet.width + shift]
            if cost < self.cost:
                best = label
                self.cost = cost
        return best

    def choose(self, day: int, layer: int, count: int, beam: int, keeps_limits: bool) -> int:
        """The most promising ways to go on, in order. Gives their number."""
        graph = self.graph
        width = self.sheet.width
        kept = 0
        for rank in range(count):
            label = layer + rank * self.label_size
            state = self.labels[label + _STATE]
            opens = graph.opens_weekend(state, day)
            for shift in range(width):
                price = graph.prices[day * width + shift]
                is_spent = (
                    keeps_limits and day < graph.end and self.labels[label + _ROOM + shift] <= 0
                )
                after = (
                    -1 if price == INFINITE_REAL or is_spent else graph.following(state, shift, day)
                )
                if after < 0:
                    continue
                weekends = self.labels[label + _WEEKENDS] + (opens and shift != self.sheet.off)
                units = self.labels[label + _UNITS] + graph.units[shift]
                score = self.spent[rank] + price + graph.cost_from(day + 1, after, weekends, units)
                if score < (INFINITE_REAL / 2 if kept < beam else self.scores[kept - 1]):
                    key = self.labels[label + _KEY] + self.key_steps[shift]
                    key += self.labels[label + _UNMET] if self.slope else 0
                    key = ((key * graph.state_count + after) * 64 + weekends) * 1024 + units
                    place = 0
                    while place < kept and self.keys[place] != key:
                        place += 1
                    if place < kept and self.scores[place] <= score:  # a twin that costs no more
                        continue
                    place = min(place, beam - 1)
                    kept = max(kept, place + 1)
                    while place and self.scores[place - 1] > score:
                        self.scores[place] = self.scores[place - 1]
                        self.parents[place] = self.parents[place - 1]
                        self.shifts[place] = self.shifts[place - 1]
                        self.keys[place] = self.keys[place - 1]
                        place -= 1
                    self.keys[place] = key
                    self.scores[place] = score
                    self.parents[place] = rank
                    self.shifts[place] = shift
        return kept

    def extend(self, day: int, layer: int, rank: int) -> None:
        sheet = self.sheet
        graph = self.graph
        parent = layer + self.parents[rank] * self.label_size
        label = layer + (_BEAM + rank) * self.label_size
        shift = self.shifts[rank]
        state = self.labels[parent + _STATE]
        for field in range(self.label_size):
            self.labels[label + field] = self.labels[parent + field]
        self.labels[label + _PARENT] = parent
        self.labels[label + _SHIFT] = shift
        self.labels[label + _STATE] = graph.following(state, shift, day)
        self.labels[label + _WEEKENDS] += shift != sheet.off and graph.opens_weekend(state, day)
        self.labels[label + _UNITS] += graph.units[shift]
        self.labels[label + _KEY] += self.key_steps[shift]
        if day < graph.end:
            self.labels[label + _UNMET] += sheet.misses[sheet.place(graph.who, day, shift)]
            self.labels[label + _ROOM + shift] -= 1
        price = graph.prices[day * sheet.width + shift]
        self.spent[_BEAM + rank] = self.spent[self.parents[rank]] + price
