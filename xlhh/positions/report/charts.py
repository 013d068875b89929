"""The charts of the positions workbook: fans by household type, and age profiles by position."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from xlhh.arrays import FEMALE, MALE, SEXES
from xlhh.demography.indicator_titles import TITLES
from xlhh.messages import msg, sentences
from xlhh.positions.inputs.wording import about
from xlhh.positions.model.forecast import Forecast
from xlhh.positions.model.growth import split_growth
from xlhh.positions.model.shares import Model
from xlhh.positions.study import Study
from xlhh.sheets.charts import BarChart, Chart, LineChart, Series
from xlhh.sheets.figures import band, centre, count_format, fan
from xlhh.sheets.report import DECIMAL, Gallery
from xlhh.stats.paths import Summary

_NAMES = {
    "all": msg("All households"),
    "men_alone": msg("Men alone"),
    "women_alone": msg("Women alone"),
    "married_couple": msg("Married couple"),
    "cohabiting_couple": msg("Cohabiting couple"),
    "couple": msg("Couple"),
    "lone_father": msg("Lone father"),
    "lone_mother": msg("Lone mother"),
    "male_head": msg("Male head"),
    "female_head": msg("Female head"),
    "households": msg("All households"),
    "child": msg("Child"),
    "alone": msg("Living alone"),
    "cohabiting_no_children": msg("Cohabiting, no children"),
    "cohabiting_with_children": msg("Cohabiting, with children"),
    "married_no_children": msg("Married, no children"),
    "married_with_children": msg("Married, with children"),
    "lone_parent": msg("Lone parent"),
    "other": msg("Other"),
    "institutional": msg("In an institution"),
    "married": msg("Married"),
    "cohabiting": msg("Cohabiting"),
    "partner": msg("Partner"),
    "head": msg("Head"),
    "not_head": msg("Not head"),
}
"""The built-in types and positions, in words."""
_COLORS = {FEMALE: 1, MALE: 0}


def summary_charts(first: Forecast) -> list[Chart]:
    """All households, why they change, their size and their types."""
    types = [_types(first)] if len(shown_types(first)) > 1 else []
    return [_type_fan(first, len(first.types) - 1), _growth(first), *_size_fan(first), *types]


def shown_types(one: Forecast) -> list[int]:
    """The places of all households, and then of each type if there are several."""
    count = len(one.types) - 1
    return [count, *range(count if count > 1 else 0)]


def galleries(study: Study, chosen: Sequence[Forecast]) -> list[Gallery]:
    """A sheet of fans and a sheet of age profiles."""
    some = None
    if len(chosen) < len(study.forecasts):
        some = msg(
            "{shown} of {count:,} territories are drawn; chart_territories picks them.",
            shown=len(chosen),
            count=len(study.forecasts),
        )
    fans = [_type_fan(one, index) for one in chosen for index in shown_types(one)]
    profiles = [
        _profile(study, model, position)
        for model in dict.fromkeys(one.model for one in chosen)
        for position in range(len(model.tree.positions))
    ]
    bands = sentences(msg("Bands are {level:.0%} intervals.", level=study.options.level), some)
    return [
        Gallery(
            "Charts households",
            msg("Households by type"),
            fans,
            sentences(msg("Markers are observed."), bands),
        ),
        Gallery(
            "Charts positions",
            msg("Household positions by age"),
            profiles,
            sentences(msg("Dashes are observed."), bands),
        ),
    ]


def name_of(label: str) -> str:
    """A type or a position in words. A user's own label keeps its own."""
    return _NAMES.get(label) or label[:1].upper() + label[1:].replace("_", " ")


def _type_fan(one: Forecast, index: int) -> Chart:
    summary = Summary(*(column[:, index] for column in one.households))
    return _fan(one, summary, name_of(one.types[index]), is_count=True)


def _size_fan(one: Forecast) -> list[Chart]:
    size = one.indicators["mean_size"]
    return [_fan(one, size, TITLES["mean_size"], is_count=False)] if np.isfinite(size.mean[-1]) else []


def _fan(one: Forecast, summary: Summary, title: str, is_count: bool) -> Chart:
    line, ahead = centre(summary, is_count), slice(one.start, None)
    observed = one.years <= one.model.history.base_year
    return fan(
        about(one.territory, title),
        msg("Households") if is_count else msg("Persons"),
        one.years[ahead],
        [Series(msg("Mean") if is_count else msg("Median"), line[ahead])],
        [band(one.model.options.level, summary.lower[ahead], summary.upper[ahead])],
        (one.years[observed], line[observed]),
        count_format(line) if is_count else DECIMAL,
    )


def _types(one: Forecast) -> Chart:
    shown = sorted({*np.flatnonzero(one.years <= one.model.history.base_year)[-1:], one.years.size - 1})
    counts = one.households.mean[:, :-1]
    series = [Series(str(one.years[year]), counts[year], n) for n, year in enumerate(shown)]
    title, names = about(one.territory, msg("Households by type")), list(map(name_of, one.types[:-1]))
    return BarChart(title, msg("Type"), msg("Households"), names, series, y_format=count_format(counts))


def _growth(one: Forecast) -> Chart:
    growth = split_growth(one)
    parts = {
        msg("Population size"): growth.population_size[-1],
        msg("Age structure"): growth.age_structure[-1],
        msg("Household formation"): growth.household_formation[-1],
    }
    title = msg("Why households change, {first}-{last}", first=one.years[one.start], last=one.years[-1])
    series, number_format = [Series(msg("Change"), list(parts.values()))], count_format(growth.households)
    return BarChart(
        about(one.territory, title),
        msg("Cause"),
        msg("Households"),
        list(parts),
        series,
        y_format=number_format,
    )


def _profile(study: Study, model: Model, position: int) -> Chart:
    history, (years, shares) = model.history, study.shares[model]
    series, bands = [], []
    for sex, color in _COLORS.items():
        share, lower, upper = (column[-1, sex, :, position] for column in shares)
        series.append(
            Series(
                _people(sex, history.base_year),
                history.shares[position, -1, sex],
                color,
                "dashed",
                key=SEXES[sex],
            )
        )
        series.append(Series(_people(sex, years[-1]), share, color, key=SEXES[sex]))
        bands.append(band(study.options.level, lower, upper, color, legend=False))
    title, ages = (
        about(history.territory, name_of(model.tree.positions[position])),
        list(map(str, history.ages)),
    )
    y_format = "0.0%" if np.nanmax(shares.upper[-1, ..., position]) < 0.08 else "0%"
    return LineChart(title, msg("Age"), msg("Share of the age group"), ages, series, bands, y_format)


def _people(sex: int, year: int) -> str:
    return msg("women {year}", year=year) if sex == FEMALE else msg("men {year}", year=year)
