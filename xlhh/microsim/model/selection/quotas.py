"""Whole households chosen so that their members make up given numbers by sex and age."""

from __future__ import annotations

import numpy as np

from xlhh.arrays import SEXES, Bools, Ints
from xlhh.microsim.model.codes import AGES
from xlhh.microsim.model.people import spans

_FEW = 96
"""So few households are quicker to try one by one than as arrays."""


class Quotas:
    """Households of `sizes` members, whose `cells`, in order of household, are places in `room`."""

    def __init__(self, sizes: Ints, cells: Ints, room: Ints) -> None:
        self.sizes, self.cells, self.room = sizes, cells, room
        self.starts = np.cumsum(sizes) - sizes

    def fill(self, queue: Ints, for_children: Bools) -> Ints:
        """Take each household of the queue whose members all still fit, and lower `room` by them.

        Those with a member in a cell `for_children` go first: children cannot come alone, so their parents'
        cells must not fill up before.
        """
        first = np.zeros(self.sizes.size, dtype=bool)
        first[np.repeat(np.arange(self.sizes.size), self.sizes)[for_children[self.cells]]] = True
        taken = [queue[:0]]
        for part in (queue[first[queue]], queue[~first[queue]]):
            done, step = 0, max(_FEW, int(self.room.sum()) // 8)
            while done < part.size and self.room.any():
                taken += self._take(part[done : done + step])
                done, step = done + step, 2 * step
        return np.concatenate(taken)

    def _take(self, households: Ints) -> list[Ints]:
        """All that can fit, if they fit together; else one half and then the other."""
        rows, place = spans(self.starts[households], self.sizes[households])
        cells, fits = self.cells[rows], np.ones(households.size, dtype=bool)
        left = self.room[cells]
        fits[place[left == 0]] = False
        tight = np.flatnonzero(fits[place] & (left < self.sizes[households][place]))
        if tight.size and households.size > _FEW:
            pairs = place[tight] * self.room.size + cells[tight]
            _, pair, alike = np.unique(pairs, return_inverse=True, return_counts=True)
            fits[place[tight[alike[pair] > left[tight]]]] = False
        households, cells = households[fits], cells[fits[place]]
        needs = np.bincount(cells, minlength=self.room.size)
        if (needs <= self.room).all():
            self.room -= needs
            return [households]
        if households.size <= _FEW:
            return [self._one_by_one(households, cells.tolist())]
        half = households.size // 2
        return self._take(households[:half]) + self._take(households[half:])

    def _one_by_one(self, households: Ints, cells: list[int]) -> Ints:
        left, taken, end = self.room.tolist(), [], 0
        for household, size in zip(households.tolist(), self.sizes[households].tolist(), strict=True):
            own = cells[end : (end := end + size)]
            for cell in own:
                if left[cell] < own.count(cell):
                    break
            else:
                taken.append(household)
                for cell in own:
                    left[cell] -= 1
        self.room[:] = left
        return np.array(taken, dtype=np.int64)


def children_only(cells: Ints, count: int, adult_age: int) -> Bools:
    """Which of `count` cells, given by sex and age, hold no adult age. The cell NONE counts for nothing."""
    found = np.ones(count + 1, dtype=bool)
    found[cells.reshape(len(SEXES), AGES)[:, adult_age:]] = False
    return found[:-1]
