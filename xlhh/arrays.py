"""What every subject's arrays have in common."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

SEXES = ("female", "male")
"""The order of every sex axis."""
FEMALE, MALE = 0, 1


def quotient(top: Floats, bottom: Floats, otherwise: float = np.nan) -> Floats:
    """top / bottom where bottom is positive."""
    out = np.full(np.broadcast_shapes(np.shape(top), np.shape(bottom)), otherwise)
    return np.divide(top, bottom, out=out, where=bottom > 0)
