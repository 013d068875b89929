"""A table on its way to being understood: every number's cell, and the fields that label it."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from xlhh.arrays import Bools, Ints
from xlhh.tables.cells import text_of
from xlhh.tables.grid import Origin, column_letters
from xlhh.tables.layout.fields import Field
from xlhh.tables.ledger import Ledger
from xlhh.tables.tidy.groups import combine


@dataclass(frozen=True, eq=False)
class Draft:
    """The cells of a table's numbers, in reading order."""

    name: str
    origin: Origin
    fields: list[Field]
    rows: Ints
    columns: Ints
    ledger: Ledger

    def codes(self, field: Field) -> Ints:
        """The code of each number's label."""
        return field.at(self.rows, self.columns)

    def used(self, field: Field) -> dict[int, Any]:
        """The labels that the numbers have, by code, in order of appearance."""
        if field not in self._used:
            self._used[field] = {int(code): field.labels[code] for code in pd.unique(self.codes(field))}
        return self._used[field]

    @cached_property
    def _used(self) -> dict[Field, dict[int, Any]]:
        return {}

    def texts(self, field: Field) -> list[str]:
        """The labels that the numbers have, as text, without the blank."""
        return [text_of(label) for code, label in self.used(field).items() if code]

    def role(self, role: str) -> Field | None:
        """The field with this role."""
        return next((field for field in self.fields if field.role == role), None)

    def count(self, fields: Iterable[Field]) -> int:
        """How many numbers these fields tell apart."""
        return int(combine(map(self.codes, fields), self.rows.size).max(initial=-1)) + 1

    def keep(self, mask: Bools) -> Draft:
        """The numbers where `mask` is true."""
        return replace(self, rows=self.rows[mask], columns=self.columns[mask])

    def only(self, field: Field, codes: Iterable[int]) -> Draft:
        """The numbers with these labels."""
        return self.keep(np.isin(self.codes(field), list(codes)))

    def chosen(self, field: Field, codes: Iterable[int]) -> Draft:
        """The same, where the user knows that the rest are left aside."""
        kept = np.isin(self.codes(field), list(codes))
        self.ledger.told(self.rows[~kept], self.columns[~kept])
        return self.keep(kept)

    def without(self, field: Field) -> Draft:
        """The same numbers, no longer labelled by this field."""
        return replace(self, fields=[other for other in self.fields if other is not field])

    def cell(self, index: int) -> str:
        """The address of a number."""
        return self.origin.address(int(self.rows[index]), int(self.columns[index]))

    def label_cell(self, field: Field, index: int = 0) -> str:
        """The address of a number's label."""
        return field.cell(self.origin, int(self.rows[index]), int(self.columns[index]))

    def first_cell(self, field: Field, code: int) -> str:
        """The address where a label first stands."""
        place = int(np.argmax(field.codes == code))
        return field.cell(self.origin, place, place)

    def letter(self, field: Field) -> str:
        """The letter of a field's column."""
        return column_letters(self.origin.column + field.line)
