"""Result tables from arrays, and cells from result tables."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from xlhh.arrays import Band
from xlhh.notices import Notice
from xlhh.sheets.wording import by_severity, worded

Axes = Mapping[str, Sequence[Any] | NDArray[Any]]
Columns = dict[str, NDArray[Any]]
"""A result that is not a DataFrame yet. Building one takes a third of a small fit's time in a cell."""


def long_frame(axes: Axes, **values: ArrayLike) -> pd.DataFrame:
    """A row for each combination of labels, the last axis fastest. Values broadcast to the axes' shape."""
    return pd.DataFrame(long_columns(axes, **values), copy=False)


def long_columns(axes: Axes, **values: ArrayLike) -> Columns:
    """The columns of `long_frame`."""
    shape = tuple(len(labels) for labels in axes.values())

    def spread(array: NDArray[Any]) -> NDArray[Any]:
        full = np.empty(shape, array.dtype)
        full[...] = array
        return full.ravel()

    columns: dict[str, Any] = {}
    for axis, (name, labels) in enumerate(axes.items()):
        shown = [label.label if isinstance(label, Band) else label for label in labels]
        own = np.array(shown, dtype=object if any(isinstance(label, str) for label in shown) else None)
        # Text is slow to broadcast into an empty array, which is first filled with None.
        turns = np.tile(own, math.prod(shape[:axis]))
        columns[name] = turns.repeat(math.prod(shape[axis + 1 :]))
    return columns | {name: spread(np.asarray(array)) for name, array in values.items()}


def frame_rows(frame: pd.DataFrame) -> list[list[Any]]:
    """The header and the rows as plain Python values, with None where one is missing."""
    cells = frame.to_numpy(dtype=object)
    body = np.where(pd.isna(cells), np.array(None), cells).tolist()
    rows = [[cell.item() if isinstance(cell, np.generic) else cell for cell in row] for row in body]
    return [[str(name) for name in frame.columns], *rows]


def result_cells(frame: pd.DataFrame, warnings: Sequence[Notice]) -> list[list[Any]]:
    """What a formula spills: the result and, only if there are any, a last column of warnings."""
    rows = frame_rows(frame)
    if not warnings:
        return rows
    if len(rows) == 1:
        rows.append([None] * len(rows[0]))
    room, texts = len(rows) - 1, [worded(notice) for notice in by_severity(warnings)]
    column = ["warnings", *texts[: room - 1], " ".join(texts[room - 1 :]) or None]
    return [[*row, column[index] if index < len(column) else None] for index, row in enumerate(rows)]
