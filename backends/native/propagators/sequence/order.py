"""First, last and precedence in a sequence."""

from cparena.backends.native.kernel.events import LINEAR, QUICK
from cparena.backends.native.propagators.sequence.domain import ON_INSERT, SequenceDomain
from cparena.backends.native.propagators.sequence.filter import SequenceFilter


class AtEnd(SequenceFilter):
    """The element is the first, or the last."""

    def __init__(self, domain: SequenceDomain, element: int, last: bool) -> None:
        super().__init__(domain, [ON_INSERT], [], QUICK)
        self.element = element
        self.last = last

    def propagate(self) -> bool:
        domain = self.domain
        e = self.element
        if not domain.require(e):
            return False
        if not domain.is_member(e):
            # Only the root inserts: in the search it would split a gap that a choice refers to.
            if self.store.depth:
                return True
            if not domain.insert(
                e, domain.order[domain.list_members() - 1] if self.last else domain.ends
            ):
                return False
        outer = e if self.last else domain.ends
        if domain.next_member(outer) != (domain.ends if self.last else e):
            return False
        for k in range(domain.open_count()):
            domain.rule_out(domain.open[k], outer)
        return self.entailed()


class Ordered(SequenceFilter):
    """If both are members, `first` is before `second`."""

    def __init__(self, domain: SequenceDomain, first: int, second: int) -> None:
        super().__init__(domain, [ON_INSERT], [], LINEAR)
        self.first = first
        self.second = second

    def propagate(self) -> bool:
        domain = self.domain
        if domain.is_excluded(self.first) or domain.is_excluded(self.second):
            return self.entailed()
        gaps = domain.list_members()
        if domain.is_member(self.first) and domain.is_member(self.second):
            return domain.ranks[self.first] < domain.ranks[self.second] and self.entailed()
        if domain.is_member(self.first):
            for gap in range(domain.ranks[self.first]):
                domain.rule_out(self.second, domain.order[gap])
        elif domain.is_member(self.second):
            for gap in range(domain.ranks[self.second], gaps):
                domain.rule_out(self.first, domain.order[gap])
        return True
