"""Branching over the insertions of one element, or of both ends of an activity."""

from collections.abc import Sequence

import cython

from cparena.backends.modelling.search import INSERTION_ORDERS
from cparena.backends.native.kernel.buffers import grown, integers, zeros
from cparena.backends.native.kernel.randomness import Xorshift
from cparena.backends.native.kernel.store import Store
from cparena.backends.native.propagators.sequence.route import Route
from cparena.backends.native.search.branchers import Brancher

if not cython.compiled:
    from cparena.backends.native.kernel.bits import INFINITE

    # An alternative on the stack. A partner and what it follows are -1 if there is none.
    _ROUTE, _ELEMENT, _AFTER, _PARTNER, _PARTNER_AFTER, _SCORE, _FIELDS = range(7)
    # The current choice: its alternatives that are left, its element, and 1 + its request.
    _NEXT, _END, _CHOSEN, _REQUEST, _CHOICE_SIZE = range(5)

_RANDOM = INSERTION_ORDERS.index("random")


class InsertionBrancher(Brancher):
    """A choice lists each gap of each sequence, and last the exclusion from all of them.

    A right branch only moves on to the next alternative: removing an insertion would not bar its
    gap, so solutions would come twice. For the same reason, an alternative keeps the element out
    of the earlier sequences.
    """

    def __init__(
        self,
        store: Store,
        routes: list[Route],
        requests: Sequence[Sequence[int]],
        order: int,
        at_random: bool,
        paired: bool,
        seed: int,
    ) -> None:
        super().__init__(store)
        size = max([route.domain.ends for route in routes])
        self.routes = routes
        self.order = order
        self.at_random = at_random
        self.paired = paired
        self.random = Xorshift(seed)
        self.request_of = integers([-1] * size)
        for number, request in enumerate(requests):
            for e in request:
                self.request_of[e] = number
        self.choice = store.allocate(_CHOICE_SIZE)
        self.stack = zeros(64 * _FIELDS)
        self.top = 0
        self.counts = zeros(size)
        self.ties = zeros(size)
        self.candidates = zeros(size)
        self.log: list[tuple[int, ...]] | None = None  # the left branches, for a replay

    def route(self, number: int) -> Route:
        return cython.cast(Route, self.routes[number])  # type: ignore[no-any-return]

    def select(self) -> int:
        store = self.store
        if store.cells[self.choice + _NEXT] == store.cells[self.choice + _END]:
            e = self.choose_element()
            if e < 0:
                return -1
            self.top = store.cells[self.choice + _END]
            self.list_alternatives(e)
            store.write(self.choice + _END, self.top)
            store.write(self.choice + _CHOSEN, e)
            store.write(self.choice + _REQUEST, 1 + self.request_of[e])
        return store.cells[self.choice + _NEXT]

    def choose_element(self) -> int:
        count = 0
        for number in range(len(self.routes)):
            domain = self.route(number).domain
            gaps = domain.list_members() if domain.open_count() and not self.at_random else 0
            for k in range(domain.open_count()):
                e = domain.open[k]
                if not self.counts[e]:
                    self.candidates[count] = e
                    count += 1
                    self.counts[e] = 1
                    self.ties[e] = INFINITE if self.breaks_ties() else self.random.below(1 << 30)
                for gap in range(gaps):
                    if domain.has_pair(e, domain.order[gap]):
                        self.counts[e] += 1
                        if self.breaks_ties():
                            self.ties[e] = min(self.ties[e], self.score(number, gap, e, e))
        best = -1
        fewest = INFINITE
        unfinished = self.store.cells[self.choice + _REQUEST] - 1 if self.paired else -1
        for k in range(count):
            e = self.candidates[k]
            places = 0 if unfinished >= 0 and self.request_of[e] == unfinished else self.counts[e]
            if places < fewest or (places == fewest and self.ties[e] < self.ties[best]):
                best = e
                fewest = places
            self.counts[e] = 0
        return best

    def breaks_ties(self) -> bool:
        """By the best score, as the paper's cost-driven and slack-driven searches do."""
        return self.order != _RANDOM and not self.at_random and not self.paired

    def score(self, number: int, gap: int, first: int, last: int) -> int:
        if self.order == _RANDOM:
            return self.random.below(1 << 30)
        route = self.route(number)
        p = route.domain.order[gap]
        return int(route.score(self.order, p, first, last, route.domain.order[gap + 1]))

    def list_alternatives(self, e: int) -> None:
        for number in range(len(self.routes)):
            route = self.route(number)
            domain = route.domain
            if not domain.is_open(e):
                continue
            gaps = domain.list_members()
            partner = route.partners[e]
            if self.paired and partner >= 0 and domain.is_open(partner):
                start = e if route.is_start[e] else partner
                self.list_pairs(number, gaps, start, route.partners[start])
            else:
                for gap in range(gaps):
                    if domain.has_pair(e, domain.order[gap]):
                        self.offer(
                            number, e, domain.order[gap], -1, -1, self.score(number, gap, e, e)
                        )
            if domain.is_required(e):
                return
        self.offer(-1, e, -1, -1, -1, INFINITE)

    def list_pairs(self, number: int, gaps: int, start: int, end: int) -> None:
        """Where direct ways are trusted, it leaves out what is plainly too late or too long."""
        route = self.route(number)
        domain = route.domain
        screens = domain.trusts_triangle
        for gap in range(gaps):
            p = domain.order[gap]
            if not domain.has_pair(start, p):
                continue
            q = domain.order[gap + 1]
            budget = (
                route.affordable() - route.cost(p, start) - route.cost(start, q) + route.cost(p, q)
            )
            time = route.arrival(route.earliest(p) if gap and route.has_times else 0, p, start)
            last = start
            for later in range(gap, gaps):
                if screens and time == INFINITE:
                    break
                q = domain.order[later + 1]
                if domain.has_pair(end, domain.order[later]):
                    detour = route.cost(last, end) + route.cost(end, q) - route.cost(last, q)
                    in_time = route.arrival(route.arrival(time, last, end), end, q) < INFINITE
                    if not screens or (in_time and detour <= budget):
                        score = self.score(number, gap, start, end if later == gap else start)
                        score += self.score(number, later, end, end) if later > gap else 0
                        self.offer(number, start, p, end, last, score)
                time = route.arrival(time, last, q)
                last = q

    def offer(self, number: int, e: int, p: int, partner: int, q: int, score: int) -> None:
        top = self.top
        if top == len(self.stack):
            self.stack = grown(self.stack, 2 * top)
        self.stack[top + _ROUTE] = number
        self.stack[top + _ELEMENT] = e
        self.stack[top + _AFTER] = p
        self.stack[top + _PARTNER] = partner
        self.stack[top + _PARTNER_AFTER] = q
        self.stack[top + _SCORE] = score
        self.top = top + _FIELDS

    def decide(self, slot: int) -> None:
        best = other = slot
        while other < self.store.cells[self.choice + _END]:
            if self.stack[other + _SCORE] < self.stack[best + _SCORE]:
                best = other
            other += _FIELDS
        for k in range(_FIELDS):
            self.stack[slot + k], self.stack[best + k] = self.stack[best + k], self.stack[slot + k]
        self.value = slot

    def take(self, slot: int, left: bool) -> bool:
        store = self.store
        end = store.cells[self.choice + _END]
        store.write(self.choice + _NEXT, end if left else slot + _FIELDS)
        if not left:
            return slot + _FIELDS < end
        chosen = store.cells[self.choice + _CHOSEN]
        if self.log is not None:
            self.log.append((store.depth, chosen, *[self.stack[slot + k] for k in range(_SCORE)]))
        stack = self.stack
        return self.place(
            chosen,
            stack[slot + _ROUTE],
            stack[slot + _ELEMENT],
            stack[slot + _AFTER],
            stack[slot + _PARTNER],
            stack[slot + _PARTNER_AFTER],
        )

    def place(self, chosen: int, number: int, e: int, p: int, partner: int, q: int) -> bool:
        for earlier in range(number if number >= 0 else len(self.routes)):
            domain = self.route(earlier).domain
            if domain.is_open(chosen) and not domain.exclude(chosen):
                return False
        if number < 0:
            return True
        domain = self.route(number).domain
        return domain.insert(e, p) and (partner < 0 or domain.insert(partner, q))
