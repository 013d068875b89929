"""Means and intervals of simulated paths."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from xlhh.arrays import Floats


class Summary(NamedTuple):
    """A forecast's result columns: `long_frame(axes, **summary._asdict())`."""

    mean: Floats
    median: Floats
    lower: Floats
    upper: Floats


def quantiles(paths: ArrayLike, probabilities: Sequence[float], axis: int = 0) -> Floats:
    """What `numpy.quantile` gives, several times faster: one vectorised sort serves every probability.

    The result's first axis is the probability. A cell with a NaN among its paths is NaN.
    """
    ordered = np.array(np.moveaxis(np.asarray(paths), axis, -1), order="C")
    ordered.sort(axis=-1)
    places = np.asarray(probabilities) * (ordered.shape[-1] - 1)
    below = np.floor(places).astype(int)
    low = ordered[..., below].astype(float)
    values = low + (ordered[..., np.ceil(places).astype(int)] - low) * (places - below)
    return np.moveaxis(np.where(np.isnan(ordered[..., -1:]), np.nan, values), -1, 0)


def summarise(paths: ArrayLike, level: float, axis: int = 0) -> Summary:
    """The mean, the median and the central interval that holds `level` of the paths along `axis`."""
    median, lower, upper = quantiles(paths, (0.5, (1 - level) / 2, (1 + level) / 2), axis)
    return Summary(np.mean(np.asarray(paths), axis=axis, dtype=float), median, lower, upper)


def stack(summaries: Sequence[Summary], axis: int = 0) -> Summary:
    """Summaries made one at a time, such as year by year, joined along a new axis."""
    return Summary(*(np.stack(column, axis=axis) for column in zip(*summaries, strict=True)))
