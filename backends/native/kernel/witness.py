"""What the engine tells the writer of a certificate, while there is one."""

from array import array


class Witness:
    def root_change(self, x: int, relation: int, value: int, cause: int) -> None:
        """It is told at once, since the root keeps no log."""

    def root_failure(self) -> None:
        """Under the store's cause."""

    def added_clause(self, size: int) -> int:
        """Under the store's tag. Gives its step, or 0 if that can wait until it is used."""
        return 0

    def begin(self) -> None:
        """A new nogood, of which the reasons come next."""

    def reason(self, event: int, value: int, start: int) -> None:
        """Its needs lie from `start` on. The top of the log stands for the failure."""

    def learnt(self, literals: "array[int]", size: int) -> int:
        """The clause that those reasons give. Gives its step."""
        return 0

    def reduced(self) -> None:
        """Some clauses are gone."""

    def lost_track(self) -> None:
        """A failure came when the log was full."""

    def open_sum(self) -> None:
        """The stored reason that was just opened rests on a sum of rows."""

    def add_row(self, tag: int, times: int) -> None:
        """To that sum. The tags below 0 stand for rows of the LP."""
