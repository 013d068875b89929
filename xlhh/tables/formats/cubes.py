"""A cube of numbers, as PC-Axis and JSON-stat hold it, laid out as a long table."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from xlhh import limits
from xlhh.errors import InputError
from xlhh.messages import msg
from xlhh.tables.grid import Grid, Origin


class Variable(NamedTuple):
    """One axis of a cube."""

    header: str
    labels: list[str]
    codes: Sequence[str] = ()
    units: Sequence[str] = ()
    """The unit of each label, if its labels are what is measured."""


def size_of(variables: list[Variable], name: str) -> int:
    """How many values the cube has, if that is within the limit."""
    size = math.prod(len(variable.labels) for variable in variables)
    if not variables or not size:
        raise InputError(
            msg("{file} is incomplete: it lacks its labels.", file=name), msg("Download it again.")
        )
    limits.check_cells(size, len(variables) + 1, name)
    return size


def long_table(
    variables: list[Variable], values: Sequence[object], unit: str, titles: list[str], name: str
) -> Grid:
    """A header, and a row for each value. The last variable changes fastest."""
    size = size_of(variables, name)
    if len(values) != size:
        counts = {"file": name, "wanted": size, "found": len(values)}
        raise InputError(
            msg("{file} has too many values: its labels call for {wanted:,} and it has {found:,}.", **counts)
            if len(values) > size
            else msg(
                "{file} is incomplete: its labels call for {wanted:,} values and it has {found:,}.", **counts
            ),
            msg("Download it again."),
        )
    columns, run = [], size
    for variable in variables:
        run //= len(variable.labels)
        places = np.arange(size) // run % len(variable.labels)
        columns.append((variable.header, np.array(_distinct(variable), dtype=object)[places]))
        if len(set(variable.units)) > 1:
            columns.append(("unit", np.array(variable.units, dtype=object)[places]))
            unit = ""
        elif variable.units:
            unit = variable.units[0] or unit
    cells = np.empty((size + 1, len(columns) + 1), dtype=object)
    cells[0] = [*(header for header, _ in columns), f"value ({unit})" if unit else "value"]
    cells[1:, -1] = values
    for column, (_, labels) in enumerate(columns):
        cells[1:, column] = labels
    return Grid(cells, Origin(name), tuple(filter(None, titles)), decimal=".")


def _distinct(variable: Variable) -> list[str]:
    """Labels that are the same get their codes before them."""
    counts = Counter(variable.labels)
    if len(variable.codes) != len(variable.labels):
        return variable.labels
    pairs = zip(variable.codes, variable.labels, strict=True)
    return [f"{code} {label}" if counts[label] > 1 else label for code, label in pairs]
