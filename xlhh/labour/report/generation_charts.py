"""The charts of women's ratio to men, generation by generation."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from xlhh.arrays import Floats
from xlhh.labour.model.generations import PLATEAU_AGE, Feature
from xlhh.labour.model.women import Women
from xlhh.messages import Message, msg
from xlhh.sheets.charts import Chart, LineChart, Series

_RATIO = msg("Women's rate over men's")
_AGES_SHOWN = np.array([50, 40, 30, 20, 10])


def generation_charts(women: Women, ratios: Floats, place: int) -> list[Chart]:
    """A few generations' `ratios` (generation, age), and the trends that anchor their curves."""
    name, ages = women.history.territories[place], women.history.ages
    working, series = ages < women.retirement_age, []
    for color, born in enumerate(women.years[0] // 5 * 5 - _AGES_SHOWN):
        if 0 <= (row := born - women.generations[0]) < len(ratios):
            label = msg("Born {year}", year=born)
            series += [
                Series(label, ratios[row, working], color),
                markers(label, women.observed[place, row, working], color),
            ]
    title = msg("{territory}: ratio by generation", territory=name)
    charts: list[Chart] = [LineChart(title, msg("Age"), _RATIO, ages[working], series, y_format="0.00")]
    if fit := women.fits[place]:
        levels = {
            msg("Plateau, from {age}", age=PLATEAU_AGE): fit.anchored.plateau,
            msg("Minimum"): fit.anchored.minimum,
        }
        title = msg("{territory}: plateau and minimum of the ratio", territory=name)
        charts.append(_trends(women, title, _RATIO, "0.00", levels))
        title = msg("{territory}: age at the minimum", territory=name)
        charts.append(
            _trends(women, title, msg("Age"), "0.0", {msg("Age at the minimum"): fit.anchored.minimum_age})
        )
    return charts


def markers(label: str, values: Floats, color: int) -> Series:
    """The observations behind a line, which has their place in the legend."""
    return Series(msg("{series}, observed", series=label), values, color, "markers", legend=False)


def _trends(women: Women, title: str, unit: str, y_format: str, features: Mapping[Message, Feature]) -> Chart:
    """For the generations born in the 70 years to the base year: observed, then the trend."""
    shown, series = np.abs(women.generations - women.years[0] + 35) <= 35, []
    for color, (label, feature) in enumerate(features.items()):
        ahead = np.cumsum(~np.isnan(feature.observed[::-1]))[::-1][shown] <= 1
        series.append(Series(label, np.where(ahead, feature.value[shown], np.nan), color))
        series.append(markers(label, feature.observed[shown], color))
    return LineChart(
        title, msg("Generation (year of birth)"), unit, women.generations[shown], series, y_format=y_format
    )
