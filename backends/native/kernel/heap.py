"""A binary heap of the items 0, 1, ..., whose keys can be lowered."""

from cparena.backends.native.kernel.buffers import zeros


class Heap:
    def __init__(self, capacity: int) -> None:
        self.size = 0
        self.items = zeros(capacity + 2)  # from index 1
        self.places = zeros(capacity + 1)  # 0 for an item that is not in the heap
        self.keys = zeros(capacity + 1)

    def offer(self, item: int, key: int) -> None:
        """Add the item, or lower its key to this one."""
        place = self.places[item]
        if not place:
            self.size += 1
            place = self.size
        self.keys[item] = key
        while place > 1 and self.keys[self.items[place >> 1]] > key:
            self.items[place] = self.items[place >> 1]
            self.places[self.items[place]] = place
            place >>= 1
        self.items[place] = item
        self.places[item] = place

    def least_key(self) -> int:
        return self.keys[self.items[1]]

    def pop(self) -> int:
        least = self.items[1]
        last = self.items[self.size]
        self.size -= 1
        place = 1
        while 2 * place <= self.size:
            child = 2 * place
            if (
                child < self.size
                and self.keys[self.items[child + 1]] < self.keys[self.items[child]]
            ):
                child += 1
            if self.keys[self.items[child]] >= self.keys[last]:
                break
            self.items[place] = self.items[child]
            self.places[self.items[place]] = place
            place = child
        self.items[place] = last
        self.places[last] = place
        self.places[least] = 0
        return least

    def clear(self) -> None:
        for place in range(1, self.size + 1):
            self.places[self.items[place]] = 0
        self.size = 0
