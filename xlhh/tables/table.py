"""The labelled table that every model starts from."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from xlhh import limits
from xlhh.arrays import ALL, Band, Bools, Floats, Ints
from xlhh.errors import InputError
from xlhh.messages import Message, msg
from xlhh.tables.grid import Origin
from xlhh.tables.ledger import Account, Ledger

Unit = Literal["percent", "fraction"]
Time = Literal["stock", "flow", "rate"]


@dataclass(frozen=True)
class Schema:
    """What a function expects of a table.

    Labels are int for `year`; "female", "male" or "total" for `sex`; `Band` for `age` and `size`; and the
    user's own text for `territory` and any other dimension. Years, sexes and bands are sorted; text keeps
    the order of first appearance. Bands never overlap. Totals over sex, age or size are left out where
    their parts are there; an age or size dimension that holds only its total is dropped.
    """

    required: tuple[str, ...]
    optional: tuple[str, ...] = ("territory",)
    measures: tuple[str, ...] = ()
    """What the value column of a long table may be called, best first."""
    negative: bool = False
    """Whether values below zero make sense."""
    aliases: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """Further header words for a dimension, for those that the reader does not know."""
    finds_scale: bool = False
    """Whether the function itself works out if rates are per 1,000, so that the reader need not warn."""
    quantities: tuple[str, ...] = ()
    """What the figures may be, best first, from `quantities.NAMES`. Of several measures the best is read, and
    a table that states another quantity is refused. A rate that is one count over another is worked out.

    Two flows such as international and internal migration are added up; to keep measures apart, name
    `measure` among the optional dimensions.
    """
    time: Time | None = None
    """How parts of a year make a year. A flow is their sum and a rate their mean. A stock is wanted on
    1 January: it is taken at the nearest date, and 31 December counts for the next year. If None, quarters
    and months are averaged, and of several dates one is taken. A stated flow is always summed."""
    spans: bool = False
    """Whether a period such as 2025-2030 gives its figure to each of its years. See `Table.spans`."""
    lone_totals: bool = False
    """Whether totals that have no figures by age are kept, in `Table.totals`."""


@dataclass(frozen=True, eq=False)
class Table:
    """Numbers in long form, each with its labels and the cell it came from. Missing values are NaN."""

    name: str
    axes: Mapping[str, tuple[Any, ...]]
    codes: Mapping[str, Ints]
    """For each dimension, each value's position in `axes`."""
    values: Floats
    rows: Ints
    columns: Ints
    origin: Origin
    unit: Unit | None = None
    """Set only where percent signs, a header or the `unit` setting tell."""
    measure: str | None = None
    """Which of the schema's `measures` the headers name, if any."""
    label_places: Mapping[str, Mapping[Any, tuple[int, int]]] = field(default_factory=dict)
    """For each dimension, the row and column where each label first stands."""
    quantity: str | None = None
    """What the headers, labels or titles say that the figures are, from `quantities.NAMES`."""
    scale: float = 1.0
    """What they say that a figure of 1 stands for: 1000 for thousands, 0.001 for a rate per 1,000. The values
    are as they stand in the cells."""
    date: tuple[int, int] | None = None
    """The month and day that the figures are for, if that is stated and is the same in every year."""
    year: int | None = None
    """The year in a title or header, if the table has no years. For a stock of 31 December, the next."""
    account: Account = field(default_factory=Account)
    detail: Table | None = None
    """A stock before its ages were brought to the groups that all years have. `of_year` uses it."""
    spans: Mapping[int, range] = field(default_factory=dict)
    """By year, the period whose figure it repeats. A flow is not divided among the years."""
    totals: Table | None = None
    """The totals that have no figures by age, if the schema asks for them. Selections leave it whole."""
    ledger: Ledger | None = None
    """Only while the table is being read."""

    def has(self, dimension: str) -> bool:
        """Whether the user's table has this dimension."""
        return dimension in self.axes

    def labels(self, dimension: str) -> tuple[Any, ...]:
        """A dimension's labels in order; `(ALL,)` if the table does not have it."""
        return self.axes.get(dimension, (ALL,))

    def cube(self, *dimensions: str) -> Floats:
        """A new dense array with these axes, NaN where there is no value."""
        if varying := [d for d, labels in self.axes.items() if d not in dimensions and len(labels) > 1]:
            raise self.error(
                msg(
                    "The table {table} has more than one {dimension}.", table=self.name, dimension=varying[0]
                ),
                msg("Keep the rows of one {dimension}.", dimension=varying[0]),
            )
        shape = tuple(len(self.labels(dimension)) for dimension in dimensions)
        if math.prod(shape) > limits.CELLS:
            raise self.error(
                msg(
                    "The table {table} spans more than {limit:,} combinations of labels.",
                    table=self.name,
                    limit=limits.CELLS,
                ),
                msg("Check its labels, or split it by territory."),
            )
        cube = np.full(shape, np.nan)
        first = np.zeros(self.values.size, dtype=np.int64)
        cube[tuple(self.codes.get(dimension, first) for dimension in dimensions)] = self.values
        return cube

    def matching(self, **labels: object) -> Bools:
        """Which values carry all these labels. Dimensions that the table lacks match anything."""
        mask = np.ones(self.values.size, dtype=bool)
        for dimension, label in labels.items():
            if self.has(dimension):
                axis = self.axes[dimension]
                mask &= self.codes[dimension] == (axis.index(label) if label in axis else -1)
        return mask

    def keep(self, mask: Bools) -> Table:
        """The values where `mask` is true, with only the labels that they use."""
        axes, codes = {}, {}
        for dimension, labels in self.axes.items():
            kept = self.codes[dimension][mask]
            used = np.bincount(kept, minlength=len(labels)) > 0
            codes[dimension] = (np.cumsum(used) - 1)[kept]
            axes[dimension] = tuple(labels[index] for index in np.flatnonzero(used))
        rows, columns = self.rows[mask], self.columns[mask]
        return replace(self, axes=axes, codes=codes, values=self.values[mask], rows=rows, columns=columns)

    def select(self, **labels: object) -> Table:
        """The part of the table that carries these labels."""
        return self.keep(self.matching(**labels))

    def cell_of(self, mask: Bools) -> str:
        """The address of the block that holds the masked values; of the whole table if there are none."""
        if not self.values.size:
            return self.origin.sheet
        rows, columns = (self.rows[mask], self.columns[mask]) if mask.any() else (self.rows, self.columns)
        return self.origin.address(int(rows.min()), int(columns.min()), (int(rows.max()), int(columns.max())))

    def cell(self, **labels: object) -> str:
        """The address of the cell, or the block of cells, with these labels."""
        return self.cell_of(self.matching(**labels))

    def label_cell(self, dimension: str, label: object) -> str:
        """The address where a label first stands; of its values, if that is not known."""
        place = self.label_places.get(dimension, {}).get(label)
        return self.origin.address(*place) if place else self.cell(**{dimension: label})

    def error(self, cause: str, remedy: str, **labels: object) -> InputError:
        """An error that points at the cells with these labels."""
        return InputError(cause, remedy, self.cell(**labels))

    def refuse(self, mask: Bools, cause: str | Callable[[float], str], remedy: str) -> None:
        """Raise an error naming each masked value's cell, if any.

        `cause` may be a function of the value; or a message given `value="{value}"`, which is filled in.
        """
        faults = [
            InputError(
                cause(self.values[index]) if callable(cause) else _with_value(cause, self.values[index]),
                remedy,
                self.origin.address(int(self.rows[index]), int(self.columns[index])),
            )
            for index in np.flatnonzero(mask)[:1000]
        ]
        if faults:
            raise InputError(faults[0].cause, remedy, faults[0].cell, faults[1:])

    def to_frame(self) -> pd.DataFrame:
        """Long form: the dimensions, then `value`."""
        columns: dict[str, Any] = {}
        for dimension, labels in self.axes.items():
            shown = pd.Series([label.label if isinstance(label, Band) else label for label in labels])
            columns[dimension] = shown.to_numpy()[self.codes[dimension]]
        return pd.DataFrame({**columns, "value": self.values})


def _with_value(cause: str, value: float) -> str:
    if "{value}" not in cause:
        return cause
    if isinstance(cause, Message) and cause.forms and "value" in cause.values:
        return Message(cause.forms, {**cause.values, "value": msg("{value:.10g}", value=value)})
    return cause.replace("{value}", f"{value:.10g}")
