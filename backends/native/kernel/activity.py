"""Which atoms took part in recent conflicts (Moskewicz et al., 2001), as a heap."""

from cparena.backends.native.kernel.buffers import grown, reals, short_zeros
from cparena.backends.native.kernel.randomness import Xorshift

_HUGE = 1e100


class Activity:
    """A conflict weighs `growth` times more than the one before it."""

    def __init__(self) -> None:
        self.scores = reals([0.0] * 256)
        self.heap = short_zeros(257)  # from index 1
        self.places = short_zeros(256)  # 0 for an atom that is not in the heap
        self.size = 0
        self.step = 1.0
        self.growth = 1 / 0.95

    def vary(self, seed: int) -> None:
        """By too little to matter, but enough to send the search another way."""
        self.growth *= 1 + Xorshift(seed).uniform() / 1000

    def admit(self, atom: int) -> None:
        if atom == len(self.scores):
            self.scores = grown(self.scores, 2 * atom)
            self.places = grown(self.places, 2 * atom)
            self.heap = grown(self.heap, 2 * atom + 1)
        self.scores[atom] = 0

    def bump(self, atom: int) -> None:
        self.scores[atom] += self.step
        if self.places[atom]:
            self.rise(atom, self.places[atom])

    def age(self) -> None:
        self.step *= self.growth
        if self.step > _HUGE:
            self.step /= _HUGE
            for atom in range(len(self.scores)):
                if self.scores[atom]:  # it must not reach 0, which marks an atom as never used
                    self.scores[atom] = self.scores[atom] / _HUGE + 1 / _HUGE

    def offer(self, atom: int) -> None:
        if not self.places[atom] and self.scores[atom]:
            self.size += 1
            self.rise(atom, self.size)

    def rise(self, atom: int, place: int) -> None:
        score = self.scores[atom]
        while place > 1 and self.scores[self.heap[place >> 1]] < score:
            self.heap[place] = self.heap[place >> 1]
            self.places[self.heap[place]] = place
            place >>= 1
        self.heap[place] = atom
        self.places[atom] = place

    def pop(self) -> int:
        best = self.heap[1]
        last = self.heap[self.size]
        score = self.scores[last]
        self.size -= 1
        place = 1
        while 2 * place <= self.size:
            child = 2 * place
            if child < self.size:
                child += self.scores[self.heap[child + 1]] > self.scores[self.heap[child]]
            if self.scores[self.heap[child]] <= score:
                break
            self.heap[place] = self.heap[child]
            self.places[self.heap[place]] = place
            place = child
        self.heap[place] = last
        self.places[last] = place
        self.places[best] = 0
        return best
