"""Random shares: the point forecast's logits plus the errors of errors.py, path by path."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from xlhh.arrays import Floats, Ints
from xlhh.positions.model.errors import BLOCK, errors_of
from xlhh.positions.model.shares import Model
from xlhh.progress import advance
from xlhh.stats.paths import quantiles


class Draws:
    """Shares by (position, path, sex, age), for any years and paths. Observed years have no error."""

    def __init__(self, model: Model, years: Ints) -> None:
        self._model, self._horizons = model, years - model.history.base_year
        self._past = model.past_shares(years)
        self._centre = model.centre(np.maximum(years, model.history.base_year))

    def point(self) -> Floats:
        """The point forecast by (position, year, sex, age)."""
        return np.where(self._horizons[:, None, None] > 0, self._model.tree.shares(self._centre), self._past)

    def blocks(self, paths: range) -> Iterator[tuple[slice, Iterator[Floats]]]:
        """For each block: its place among `paths`, and its shares year after year."""
        for block in range(paths.start // BLOCK, -(-paths.stop // BLOCK)):
            start, stop = max(paths.start, block * BLOCK), min(paths.stop, (block + 1) * BLOCK)
            kept = slice(start - block * BLOCK, stop - block * BLOCK)
            yield slice(start - paths.start, stop - paths.start), self._years(block, kept)

    def _years(self, block: int, kept: slice) -> Iterator[Floats]:
        model = self._model
        errors = errors_of(model, block, int(self._horizons.max(initial=0)))
        for year, horizon in enumerate(self._horizons.tolist()):
            if horizon > 0:
                yield model.tree.shares(errors.after(horizon)[:, kept] + self._centre[:, year, None])
            else:
                yield np.repeat(self._past[:, year, None], kept.stop - kept.start, axis=1)


class ShareForecast(NamedTuple):
    """By (year, sex, age, position)."""

    share: Floats
    lower: Floats
    upper: Floats


def forecast_shares(model: Model, years: Ints) -> ShareForecast:
    """The point forecast, which sums to 1 over the positions, and the interval of each share."""
    share = np.moveaxis(Draws(model, years).point(), 0, -1)
    bounds, future = np.stack([share, share]), np.flatnonzero(years > model.history.base_year)
    paths, tail = model.options.paths, (1 - model.options.level) / 2
    blocks = list(Draws(model, years[future]).blocks(range(paths)))
    drawn = np.empty((*share.shape[1:], paths))
    for done, year in enumerate(future, 1):
        for place, shares in blocks:
            drawn[..., place] = next(shares).transpose(2, 3, 0, 1)
        bounds[:, year] = quantiles(drawn, (tail, 1 - tail), axis=-1)
        advance(done, future.size)
    return ShareForecast(share, *bounds)
