"""Means and intervals of simulated paths."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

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
    return _quantiles(_ordered([np.moveaxis(np.asarray(paths), axis, 0)]), probabilities)


def summarise(paths: ArrayLike, level: float, axis: int = 0) -> Summary:
    """The mean, the median and the central interval that holds `level` of the paths along `axis`."""
    return summarise_blocks([np.moveaxis(np.asarray(paths), axis, 0)], level)


def summarise_blocks(blocks: Sequence[NDArray[Any]], level: float) -> Summary:
    """The same of paths that come in blocks, along their first axis."""
    ordered = _ordered(blocks)
    # Rounding must not take the mean of equal paths outside their interval.
    mean = np.clip(ordered.mean(axis=-1, dtype=float), ordered[..., 0], ordered[..., -1])
    return Summary(mean, *_quantiles(ordered, (0.5, (1 - level) / 2, (1 + level) / 2)))


def stack(summaries: Sequence[Summary], axis: int = 0) -> Summary:
    """Summaries made one at a time, such as year by year, joined along a new axis."""
    return Summary(*(np.stack(column, axis=axis) for column in zip(*summaries, strict=True)))


def _ordered(blocks: Sequence[NDArray[Any]]) -> NDArray[Any]:
    """All the paths, sorted along a last axis that is contiguous in memory."""
    ordered = np.empty((*blocks[0].shape[1:], sum(map(len, blocks))), dtype=blocks[0].dtype)
    np.concatenate([np.moveaxis(block, 0, -1) for block in blocks], axis=-1, out=ordered)
    ordered.sort(axis=-1)
    return ordered


def _quantiles(ordered: NDArray[Any], probabilities: Sequence[float]) -> Floats:
    places = np.asarray(probabilities) * (ordered.shape[-1] - 1)
    below = np.floor(places).astype(int)
    low = ordered[..., below].astype(float)
    values = low + (ordered[..., np.ceil(places).astype(int)] - low) * (places - below)
    return np.moveaxis(np.where(np.isnan(ordered[..., -1:]), np.nan, values), -1, 0)
