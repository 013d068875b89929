"""The account of a table's figures: each is used, is a total that its parts bear out, or is left aside."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from xlhh.arrays import Bools, Ints

UNTOLD, TOLD, CHECKED = range(3)


@dataclass(frozen=True)
class Account:
    """How many of the cells with figures met each fate, and the labels of those left aside."""

    used: int = 0
    totals: int = 0
    aside: int = 0
    labels: tuple[str, ...] = ()


@dataclass(eq=False)
class Ledger:
    """What the steps of reading did with cells that are not in the table. A step that is silent is found out.

    `layout.accounts.close` reports whatever no step has spoken for.
    """

    fates: NDArray[np.int8]
    _merges: list[tuple[Ints, Ints]] = field(default_factory=list)

    def told(self, rows: Ints, columns: Ints) -> None:
        """These cells are left aside, and the user has been told or asked for it."""
        self.fates[rows, columns] = TOLD

    def checked(self, rows: Ints, columns: Ints) -> None:
        """These cells are totals that agree with their parts."""
        self.fates[rows, columns] = CHECKED

    def merged(self, rows: Ints, columns: Ints, into_rows: Ints, into_columns: Ints) -> None:
        """These cells went into the values that stand at those others, and share their fate."""
        width = self.fates.shape[1]
        self._merges.append((rows * width + columns, into_rows * width + into_columns))

    def used(self, rows: Ints, columns: Ints) -> Bools:
        """Which cells of the grid went into the values that stand at these."""
        used = np.zeros(self.fates.shape, dtype=bool)
        used[rows, columns] = True
        flat, fates = used.reshape(-1), self.fates.reshape(-1)
        for cells, into in reversed(self._merges):
            flat[cells], fates[cells] = flat[into], fates[into]
        return used
