"""Back-tests: forecast from a past year, the origin, with nothing after it, and compare with what came.

Rolling origins follow Tashman (2000), "Out-of-sample tests of forecasting accuracy: an analysis and review",
International Journal of Forecasting 16, 437-450.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import ArrayLike

from xlhh.arrays import Floats, Ints, quotient
from xlhh.progress import advance, watch_progress

_HELD_OUT = (10, 5, 3)


def default_origin(years: Ints, fewest: int) -> int | None:
    """An observed year 10, 5 or 3 years before the last, or else the one before the last.

    It is the first of these that has `fewest` years to fit, and no fewer than it holds out.
    """
    for origin in (*(years[-1] - held for held in _HELD_OUT), *years[-2:-1]):
        if origin in years and (years <= origin).sum() >= max(fewest, (years > origin).sum()):
            return int(origin)
    return None


def rolling_origins(years: Ints, fewest: int, most: int | None = None, step: int = 1) -> Ints:
    """Every `step`-th observed year that has `fewest` years to fit and one to test; the latest `most`."""
    return years[max(fewest - 1, 0) : -1][::-step][:most][::-1]


def unchanged(last: Floats, horizons: int) -> Floats:
    """The simplest rival: the last figures, repeated along a new first axis."""
    return np.broadcast_to(last, (horizons, *last.shape))


def drift(first: Floats, last: Floats, spans: ArrayLike) -> Floats:
    """The rival that carries on a straight line, and stops at 0.

    `spans` is the time ahead over the time from `first` to `last`, and broadcasts against them.
    """
    return np.maximum(last + np.asarray(spans) * (last - first), 0.0)


@dataclass(frozen=True, eq=False)
class Scores:
    """Sums over the tests in each cell, so that origins, territories or horizons pool by adding up."""

    tests: Floats
    errors: Floats
    misses: Floats
    squares: Floats
    intervals: Floats
    """The tests that had an interval."""
    covered: Floats
    widths: Floats

    def __add__(self, other: Scores) -> Scores:
        return Scores(*(own + more for own, more in zip(self.sums, other.sums, strict=True)))

    def __getitem__(self, index: object) -> Scores:
        return Scores(*(values[index] for values in self.sums))  # type: ignore[call-overload]

    @property
    def sums(self) -> list[Floats]:
        """The fields, in order."""
        return [getattr(self, field.name) for field in fields(self)]

    def pooled(self, axis: int | tuple[int, ...] | None = None) -> Scores:
        """Over these axes."""
        return Scores(*(np.asarray(values.sum(axis=axis)) for values in self.sums))

    @property
    def mae(self) -> Floats:
        """The mean absolute error. Like the rest, NaN where there was no test."""
        return quotient(self.misses, self.tests)

    @property
    def mse(self) -> Floats:
        """The mean squared error."""
        return quotient(self.squares, self.tests)

    @property
    def bias(self) -> Floats:
        """The mean of forecast less truth."""
        return quotient(self.errors, self.tests)

    @property
    def coverage(self) -> Floats:
        """The share of the intervals that held the truth."""
        return quotient(self.covered, self.intervals)

    @property
    def width(self) -> Floats:
        """The mean width of the intervals."""
        return quotient(self.widths, self.intervals)


def relative_error(forecast: Floats, truth: Floats) -> Floats:
    """forecast / truth - 1, and NaN where the truth is not positive."""
    return quotient(forecast, truth) - 1


def score(
    forecast: Floats,
    truth: Floats,
    lower: Floats | float = np.nan,
    upper: Floats | float = np.nan,
    relative: bool = False,
) -> Scores:
    """One test a cell, wherever both the forecast and the truth are known. The arrays broadcast."""
    error = relative_error(forecast, truth) if relative else forecast - truth
    error, width = np.broadcast_arrays(error, np.subtract(upper, lower))
    seen = ~np.isnan(error)
    bounded, error = seen & ~np.isnan(width), np.where(seen, error, 0.0)
    width = np.where(bounded, quotient(width, truth) if relative else width, 0.0)
    covered = bounded & (lower <= truth) & (truth <= upper)
    return Scores(seen * 1.0, error, np.abs(error), error**2, bounded * 1.0, covered * 1.0, width)


def stacked(scores: Sequence[Scores], axis: int = 0) -> Scores:
    """The scores of several models or indicators, along a new axis."""
    return Scores(*(np.stack(sums, axis) for sums in zip(*(one.sums for one in scores), strict=True)))


def roll(origins: Sequence[int] | Ints, test: Callable[[int], Scores]) -> Scores:
    """The sum of each origin's scores, which must have one shape: NaN forecasts fill what is not tested."""
    total = None
    for done, origin in enumerate(origins, 1):
        with watch_progress(None):
            found = test(int(origin))
        total = found if total is None else total + found
        advance(done, len(origins))
    assert total is not None
    return total
