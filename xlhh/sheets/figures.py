"""What every subject's report shows alike: the fan, the pyramid, the central figure and counts."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from xlhh.arrays import FEMALE, MALE, Band, Floats, Ints
from xlhh.demography.ages import age_groups
from xlhh.messages import msg
from xlhh.sheets.charts import BLACK, Interval, LineChart, Pyramid, Series
from xlhh.sheets.report import COUNT, DECIMAL
from xlhh.stats.paths import Summary

HEADLINE_ROWS = 12
"""The most rows of a table on the first sheet."""
_WHOLE_FROM = 1000


def centre(summary: Summary, is_count: bool) -> Floats:
    """The figure to draw and to quote: a count's mean, so that parts add up; otherwise the median."""
    return summary.mean if is_count else summary.median


def count_format(counts: ArrayLike) -> str:
    """Whole numbers, unless the unit is so large that they would hide the figures."""
    return COUNT if np.nan_to_num(np.asarray(counts, dtype=float)).max(initial=0) >= _WHOLE_FROM else DECIMAL


def rounded(count: float, largest: float | None = None) -> int | float:
    """A count for a sentence's `{count:,}`, with the decimals that `count_format` gives the `largest`."""
    return round(float(count)) if abs(largest or count) >= _WHOLE_FROM else round(float(count), 2)


def labelled(column: str, frames: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """The frames one below the other, after a first column that holds their names."""
    return pd.concat(frames, names=[column, None]).reset_index(level=0).reset_index(drop=True)


def band(level: float, lower: ArrayLike, upper: ArrayLike, color: int = 0, legend: bool = True) -> Interval:
    """An interval, named by its level."""
    return Interval(msg("{level:.0%} interval", level=level), lower, upper, color, legend)


def fan(
    title: str,
    unit: str,
    years: Ints,
    lines: Sequence[Series],
    bands: Sequence[Interval] = (),
    observed: tuple[Ints, Floats] | None = None,
    y_format: str = COUNT,
) -> LineChart:
    """Forecast lines over their bands, after the observed years and values as markers.

    Bands need evenly spaced years, so years that the forecast skips lie on straight lines. A band of no
    width is left out.
    """
    past_years, past = observed or (years[:0], np.empty(0))
    axis = np.arange(past_years.min(initial=years[0]), years[-1] + 1)

    def annual(values: ArrayLike) -> Floats:
        return np.interp(axis, years, np.asarray(values, dtype=float), left=np.nan)

    series = [replace(line, values=annual(line.values)) for line in lines]
    shown = (past_years <= years[-1]) & ~np.isnan(past)
    if shown.any():
        markers = np.full(len(axis), np.nan)
        markers[past_years[shown] - axis[0]] = past[shown]
        series.append(Series(msg("Observed"), markers, BLACK, "markers"))
    shades = [
        replace(one, lower=annual(one.lower), upper=annual(one.upper))
        for one in bands
        if np.greater(one.upper, one.lower).any()
    ]
    return LineChart(title, msg("Year"), unit, axis, series, shades, y_format)


def pyramid(
    title: str, persons: Floats, first_year: int, first: Floats, groups: Sequence[Band] | None = None
) -> Pyramid:
    """Persons by (sex, age), with those of the first year in outline.

    Without `groups` the ages are single from 0, and are drawn in fives.
    """
    if groups is None:
        starts, groups = age_groups(persons.shape[-1] - 1, 5)
        persons, first = np.add.reduceat([persons, first], starts, axis=-1)
    outline = (str(first_year), first[MALE], first[FEMALE])
    return Pyramid(title, msg("Persons"), list(map(str, groups)), persons[MALE], persons[FEMALE], outline)
