"""The charts of the positions workbook: fans by household type, and age profiles by position."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from xlhh.arrays import ALL, SEXES, Floats
from xlhh.positions.inputs.weights import ALL_TYPES
from xlhh.positions.model.forecast import Forecast
from xlhh.positions.model.shares import Model
from xlhh.positions.study import Study
from xlhh.sheets.charts import BLACK, BarChart, Chart, Interval, LineChart, Series
from xlhh.sheets.report import Gallery
from xlhh.stats.paths import Summary

_PEOPLE = dict(zip(SEXES, ("women", "men"), strict=True))
_COLORS = (1, 0)


def summary_charts(study: Study, first: Forecast) -> list[Chart]:
    """All households, their size, their types and who lives in the first position that makes one."""
    counted = np.flatnonzero(first.model.counting.per_person.any(axis=(1, 2)))
    profile = _profile(study, first.model, int(counted[0]) if counted.size else 0)
    return [_type_fan(first, len(first.types) - 1), *_size_fan(first), _types(first), profile]


def galleries(study: Study, chosen: Sequence[Forecast]) -> list[Gallery]:
    """A sheet of fans and a sheet of age profiles."""
    some = ""
    if len(chosen) < len(study.forecasts):
        some = (
            f" {len(chosen)} of {len(study.forecasts):,} territories are drawn; chart_territories picks them."
        )
    fans = [_type_fan(one, index) for one in chosen for index in range(len(one.types))]
    profiles = [
        _profile(study, model, position)
        for model in dict.fromkeys(one.model for one in chosen)
        for position in range(len(model.tree.positions))
    ]
    bands = f"Bands are {study.settings['level']:.0%} intervals.{some}"
    return [
        Gallery("Charts households", "Households by type", fans, f"Markers are observed. {bands}"),
        Gallery("Charts positions", "Household positions by age", profiles, f"Dashes are observed. {bands}"),
    ]


def _title(territory: str, name: str) -> str:
    name = name.replace("_", " ")
    return name[:1].upper() + name[1:] if territory == ALL else f"{territory}: {name}"


def _type_fan(one: Forecast, index: int) -> Chart:
    name = "all households" if one.types[index] == ALL_TYPES else one.types[index]
    summary = Summary(*(column[:, index] for column in one.households))
    return _fan(one, summary, name, "Households", "#,##0" if summary.mean.max() >= 100 else "General")


def _size_fan(one: Forecast) -> list[Chart]:
    size = one.indicators["mean_size"]
    return [_fan(one, size, "mean household size", "Persons", "0.00")] if np.isfinite(size.mean[-1]) else []


def _fan(one: Forecast, summary: Summary, name: str, unit: str, y_format: str) -> Chart:
    """Bands need evenly spaced years, so years that the forecast skips lie on straight lines."""
    years, base_year = np.arange(one.years[0], one.years[-1] + 1), one.model.history.base_year

    def annual(values: Floats, shown: np.ndarray) -> Floats:
        return np.where(shown, np.interp(years, one.years, values), np.nan)

    future, observed = years >= base_year, np.isin(years, one.years) & (years <= base_year)
    series = [Series("Mean", annual(summary.mean, future))]
    if observed.any():
        series.append(Series("Observed", annual(summary.mean, observed), BLACK, "markers"))
    label = f"{one.model.settings['level']:.0%} interval"
    band = Interval(label, annual(summary.lower, future), annual(summary.upper, future))
    return LineChart(_title(one.territory, name), "Year", unit, years, series, [band], y_format)


def _types(one: Forecast) -> Chart:
    shown = sorted({*np.flatnonzero(one.years <= one.model.history.base_year)[-1:], one.years.size - 1})
    series = [Series(str(one.years[year]), one.households.mean[year, :-1], n) for n, year in enumerate(shown)]
    names, title = (
        [name.replace("_", " ") for name in one.types[:-1]],
        _title(one.territory, "households by type"),
    )
    return BarChart(title, "Type", "Households", names, series, y_format="#,##0")


def _profile(study: Study, model: Model, position: int) -> Chart:
    history, (years, shares) = model.history, study.shares[model]
    series, bands = [], []
    for index, (sex, color) in enumerate(zip(_PEOPLE.values(), _COLORS, strict=True)):
        share, lower, upper = (column[-1, index, :, position] for column in shares)
        series += [Series(f"{sex} {history.base_year}", history.shares[position, -1, index], color, "dashed")]
        series += [Series(f"{sex} {years[-1]}", share, color)]
        bands += [Interval(f"{sex} {years[-1]}, interval", lower, upper, color, legend=False)]
    title = _title(history.territory, model.tree.positions[position])
    small = np.nanmax(shares.upper[-1, ..., position]) < 0.08
    ages = [str(age) for age in history.ages]
    return LineChart(title, "Age", "Share of the age group", ages, series, bands, "0.0%" if small else "0%")
