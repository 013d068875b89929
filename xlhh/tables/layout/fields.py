"""The parts that a table is taken into: its sheet, and each set of labels on it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from xlhh.arrays import Ints
from xlhh.tables.cells import Cells, text_of
from xlhh.tables.grid import Origin, column_letters
from xlhh.tables.layout.rows import Layout
from xlhh.tables.options import Pairs


@dataclass(eq=False)
class Field:
    """One set of labels: a column's, with a label for each row, or a header's, with one for each column."""

    header: str
    role: str | None
    across: bool
    line: int
    """The column, or the header row, that holds the labels."""
    codes: Ints
    """For each row or column of the grid, its label's place in `labels`. 0 is a blank."""
    labels: list[Any]
    phrase: str = ""
    """The words that every label was written with, and that were taken off."""
    given: bool = False
    """Whether the user said what its role is."""
    added: bool = False
    """Whether its figures are to be added up."""

    @classmethod
    def of(
        cls, header: str, role: str | None, across: bool, line: int, cells: Mapping[int, Any], size: int
    ) -> Field:
        """A field from the labels of some rows or columns."""
        places: dict[Any, int] = {None: 0}
        codes = np.zeros(size, dtype=np.int64)
        for index, label in cells.items():
            codes[index] = places.setdefault(label if text_of(label) else None, len(places))
        return cls(header, role, across, line, codes, list(places))

    def at(self, rows: Ints, columns: Ints) -> Ints:
        """The codes of the labels of these cells."""
        return self.codes[columns if self.across else rows]

    def cell(self, origin: Origin, row: int, column: int) -> str:
        """The address of the label of the number at this row and column."""
        return origin.address(self.line, column) if self.across else origin.address(row, self.line)


@dataclass(frozen=True, eq=False)
class Sheet:
    """A grid with its layout, and the words that name the dimensions of the table expected in it."""

    cells: Cells
    origin: Origin
    layout: Layout
    aliases: Mapping[str, tuple[str, ...]]
    roles: Mapping[int, str]
    """The roles that the user gave to columns."""
    labels: Pairs = ()
    """What the user said that labels stand for."""
    titles: tuple[str, ...] = ()
    """What the file says of the table outside its cells."""
    side: frozenset[int] = frozenset()
    """The columns of labels, once they are known."""

    def header(self, column: int) -> str:
        """The lowest header of a column."""
        texts = (self.cells.text(row, column) for row in reversed(self.layout.headers))
        return next(filter(None, texts), "").split("\\")[0]

    def line(self, row: int) -> str:
        """The texts of a row, joined with colons."""
        return ":".join(filter(None, map(text_of, self.cells.values[self.cells.codes[row]])))

    def letter(self, column: int) -> str:
        """A column's letter on the user's sheet."""
        return column_letters(self.origin.column + column)
