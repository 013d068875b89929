"""A rectangle of cells that remembers where it came from."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class CellError:
    """An error value such as #N/A. It is never a blank and never a number."""

    code: str

    def __str__(self) -> str:
        return self.code


UNCALCULATED = CellError("a formula that was never calculated")


def column_letters(column: int) -> str:
    """0 is A and 26 is AA."""
    letters = ""
    while column >= 0:
        column, rest = divmod(column, 26)
        letters, column = chr(65 + rest) + letters, column - 1
    return letters


def column_number(letters: str) -> int:
    """A is 0 and AA is 26."""
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(letters.upper()))) - 1


@dataclass(frozen=True)
class Origin:
    """The sheet or file that a grid lies on, and the place of its top-left cell, counted from 0."""

    sheet: str = ""
    row: int = 0
    column: int = 0

    def address(self, row: int, column: int, to: tuple[int, int] | None = None) -> str:
        """The address that users see for a cell of the grid, or for the block from it `to` another."""
        corners = [(row, column)] if to in (None, (row, column)) or to is None else [(row, column), to]
        cells = ":".join(f"{column_letters(self.column + c)}{self.row + r + 1}" for r, c in corners)
        return f"{self.sheet}!{cells}" if self.sheet else cells


@dataclass(frozen=True, eq=False)
class Grid:
    """A 2-D object array of None (blank), numbers, text, booleans, dates and `CellError`s."""

    cells: NDArray[np.object_]
    origin: Origin
    titles: tuple[str, ...] = ()
    """What a file says of its table outside the cells."""
    decimal: str | None = None
    """The decimal mark, where the file's format fixes it."""
    lengths: NDArray[np.int64] | None = None
    """How many cells each line of a text file has, if some have fewer than others."""
    garbled: str = ""
    """A word that suggests that the file's encoding was guessed wrongly."""

    @classmethod
    def from_rows(cls, rows: Sequence[Sequence[object]], origin: Origin | None = None) -> Grid:
        """A grid from rows of any lengths."""
        cells = np.full((len(rows), max(map(len, rows), default=0)), None, dtype=object)
        for index, row in enumerate(rows):
            cells[index, : len(row)] = row
        return cls(cells, origin or Origin())

    def address(self, row: int, column: int) -> str:
        """The address that users see for `cells[row, column]`."""
        return self.origin.address(row, column)

    def filled(self) -> NDArray[np.bool_]:
        """Which cells hold something."""
        filled = self.cells.astype(bool)
        # Of the values that count as false, only zero and FALSE are something.
        rest = self.cells[~filled]
        filled[~filled] = np.not_equal(rest, np.array(None)) & (rest != "")
        return filled

    def trimmed(self) -> Grid:
        """The grid without the blank rows and columns around it. Addresses are unchanged."""
        filled = self.filled()
        rows, columns = np.flatnonzero(filled.any(axis=1)), np.flatnonzero(filled.any(axis=0))
        if not rows.size:
            return Grid(self.cells[:0, :0], self.origin)
        top, left = int(rows[0]), int(columns[0])
        origin = replace(self.origin, row=self.origin.row + top, column=self.origin.column + left)
        lengths = None if self.lengths is None else self.lengths[top : rows[-1] + 1] - left
        cells = self.cells[top : rows[-1] + 1, left : columns[-1] + 1]
        return replace(self, cells=cells, origin=origin, lengths=lengths)
