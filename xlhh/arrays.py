"""What every subject's arrays have in common."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

SEXES = ("female", "male")
"""The order of every sex axis."""
FEMALE, MALE = 0, 1
ALL = "All"
"""The one label of a dimension that a table does not have, such as its unnamed territory."""


class Band(NamedTuple):
    """Ages or household sizes from `low` to `high`, both included. An open band's `high` is None."""

    low: int
    high: int | None

    def __str__(self) -> str:
        if self.high is None:
            return f"{self.low}+"
        return str(self.low) if self.high == self.low else f"{self.low}-{self.high}"

    @property
    def label(self) -> int | str:
        """How results show it: a number if it is a single value, else text."""
        return self.low if self.high == self.low else str(self)


def quotient(top: Floats, bottom: Floats, otherwise: float = np.nan) -> Floats:
    """top / bottom where bottom is positive."""
    out = np.full(np.broadcast_shapes(np.shape(top), np.shape(bottom)), otherwise, dtype=float)
    return np.divide(top, bottom, out=out, where=bottom > 0)
