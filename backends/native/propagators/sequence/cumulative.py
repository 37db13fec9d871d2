"""Cumulative on a sequence: section 5.2 of Thomas, Kameugne and Schaus (2020)."""

from collections.abc import Sequence

from cparena.backends.native.kernel.buffers import integers, zeros
from cparena.backends.native.kernel.events import SLOW
from cparena.backends.native.propagators.sequence.domain import (
    ON_EXCLUDE,
    ON_INSERT,
    ON_LOST_INSERT,
    ON_REQUIRE,
    SequenceDomain,
)
from cparena.backends.native.propagators.sequence.filter import SequenceFilter


class LoadProfile(SequenceFilter):
    """`at[r]` is the least load at the member of rank r, and `across[r]` all through its gap.

    The paper's one profile would count an activity that ends in a gap against one that starts
    later in the same gap.
    """

    def __init__(
        self,
        domain: SequenceDomain,
        activities: Sequence[tuple[int, int, int]],
        capacity: int,
        filtering: bool,
    ) -> None:
        super().__init__(domain, [ON_INSERT, ON_REQUIRE, ON_EXCLUDE, ON_LOST_INSERT], [], SLOW)
        self.capacity = capacity
        self.filtering = filtering
        self.partners = integers([-1] * (domain.ends + 1))
        self.loads = zeros(domain.ends + 1)
        self.is_start = zeros(domain.ends + 1)
        for start, end, load in activities:
            self.partners[start] = end
            self.partners[end] = start
            self.loads[start] = self.loads[end] = load
            self.is_start[start] = 1
        self.at = zeros(domain.ends + 3)
        self.across = zeros(domain.ends + 3)
        self.nearest = zeros(domain.ends + 1)
        self.gaps = 0

    def propagate(self) -> bool:
        domain = self.domain
        domain.follow_flags()
        if not self.keep_together():
            return False
        self.gaps = domain.list_members()
        if not self.build_profile():
            return False
        changes = domain.changes()
        for k in range(domain.open_count()):
            self.spend(self.gaps + domain.open_count())
            e = domain.open[k]
            partner = self.partners[e]
            if partner >= 0 and domain.is_member(partner):
                self.filter_half_inserted(e)
            elif self.is_start[e] and self.filtering:
                self.filter_not_inserted(e, partner)
        self.again = not domain.is_regular() and domain.changes() != changes
        return True

    def keep_together(self) -> bool:
        domain = self.domain
        for k in range(domain.open_count() - 1, -1, -1):
            e = domain.open[k]
            partner = self.partners[e]
            if partner >= 0 and domain.is_excluded(partner) and not domain.exclude(e):
                return False
            if partner >= 0 and domain.is_required(partner) and not domain.require(e):
                return False
        return True

    def build_profile(self) -> bool:
        """An open end of an activity is put as near to its member as it can be."""
        domain = self.domain
        for rank in range(self.gaps + 1):
            self.at[rank] = 0
            self.across[rank] = 0
        for rank in range(1, self.gaps):
            e = domain.order[rank]
            partner = self.partners[e]
            if partner < 0:
                continue
            if domain.is_member(partner):
                if self.is_start[e]:
                    if domain.ranks[partner] < rank:
                        return False
                    self.carry(rank, domain.ranks[partner], self.loads[e])
                continue
            if domain.is_excluded(partner):
                return False
            step = 1 if self.is_start[e] else -1
            gap = rank if self.is_start[e] else rank - 1
            while 0 <= gap < self.gaps and not domain.may_follow(partner, domain.order[gap]):
                gap += step
            if not 0 <= gap < self.gaps:
                return False
            self.nearest[partner] = gap
            if self.filtering and self.is_start[e]:
                self.carry(rank, gap, self.loads[e])
            elif self.filtering:
                self.carry(gap + 1, rank, self.loads[e])
        for rank in range(1, self.gaps):
            self.at[rank] += self.at[rank - 1]
            self.across[rank] += self.across[rank - 1]
            if self.at[rank] > self.capacity:
                return False
        return True

    def carry(self, first: int, last: int, load: int) -> None:
        """As differences, which `build_profile` adds up."""
        self.at[first] += load
        self.at[last + 1] -= load
        self.across[first] += load
        self.across[last] -= load

    def filter_half_inserted(self, e: int) -> None:
        domain = self.domain
        room = self.capacity - self.loads[e]
        first = last = self.nearest[e]
        if self.is_start[e]:
            while first > 0 and (self.at[first] <= room or not self.filtering):
                first -= 1
        else:
            while last + 1 < self.gaps and (self.at[last + 1] <= room or not self.filtering):
                last += 1
        for gap in range(self.gaps):
            if not first <= gap <= last:
                domain.rule_out(e, domain.order[gap])

    def filter_not_inserted(self, start: int, end: int) -> None:
        """Algorithm 3, as a pass for each end. `may_follow` mends it for ends in one gap."""
        domain = self.domain
        room = self.capacity - self.loads[start]
        can_close = False
        for gap in range(self.gaps - 1, -1, -1):
            p = domain.order[gap]
            can_close = can_close and self.at[gap + 1] <= room
            can_close = (can_close or domain.may_follow(end, p)) and self.across[gap] <= room
            if not can_close:
                domain.rule_out(start, p)
        can_open = False
        for gap in range(self.gaps):
            p = domain.order[gap]
            can_open = can_open and self.at[gap] <= room
            needed = can_open or domain.has_pair(start, p)
            can_open = (can_open or domain.may_follow(start, p)) and self.across[gap] <= room
            if not can_open or (not needed and self.can_follow_any(end)):
                domain.rule_out(end, p)

    def can_follow_any(self, e: int) -> bool:
        """If so, e needs no member as its predecessor in a gap where others precede it."""
        for k in range(self.domain.open_count()):
            if self.domain.open[k] != e and not self.domain.has_pair(e, self.domain.open[k]):
                return False
        return True

    def profile(self) -> list[int]:
        """The paper's minimum load after ⊥ and after each member."""
        return [
            self.at[r]
            - (0 if self.is_start[self.domain.order[r]] else self.loads[self.domain.order[r]])
            for r in range(self.gaps)
        ]
