"""The charts of the microsimulation's results."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from xlhh.arrays import FEMALE, MALE, Floats, quotient
from xlhh.demography.indicator_titles import TITLES
from xlhh.messages import msg, plural
from xlhh.microsim.model.codes import EMIGRATION, IMMIGRATION
from xlhh.microsim.model.counts import AGE_GROUPS, SIZES, WORKING_AGES
from xlhh.microsim.report.results import Results
from xlhh.sheets.charts import BarChart, Chart, LineChart, Series
from xlhh.sheets.figures import band, fan, pyramid
from xlhh.sheets.report import COUNT, DECIMAL, Gallery

_POSITIONS = {
    msg("Child"): [0],
    msg("Alone"): [1],
    msg("Couple, no children"): [2, 3],
    msg("Couple with children"): [4, 5],
    msg("Lone parent"): [6],
    msg("Other"): [7],
    msg("Institutional"): [8],
}
_TYPES = (
    msg("Men alone"),
    msg("Women alone"),
    msg("Married couple"),
    msg("Cohabiting couple"),
    msg("Lone father"),
    msg("Lone mother"),
    msg("Other"),
)
_SCHOOLS = (msg("Kindergarten"), msg("Primary"), msg("Secondary"), msg("Tertiary"))
_FLOWS = {
    msg("Births"): ("birth",),
    msg("Deaths"): ("death",),
    msg("Immigrants"): IMMIGRATION,
    msg("Emigrants"): EMIGRATION,
}
_EVENT_CHARTS: dict[str, dict[str, str]] = {
    msg("Unions"): {
        "union_formation": msg("Union formation"),
        "marriage": msg("Marriage"),
        "union_dissolution": msg("Union dissolution"),
        "widowhood": msg("Widowhood"),
    },
    msg("Moves between households"): {
        "leaving_home": msg("Leaving home"),
        "complex_entry": msg("Complex entry"),
        "complex_exit": msg("Complex exit"),
        "communal_entry": msg("Communal entry"),
        "communal_exit": msg("Communal exit"),
    },
    msg("Studies and work"): {
        "education": msg("End of studies"),
        "labour_entry": msg("Labour entry"),
        "labour_exit": msg("Labour exit"),
        "retirement": msg("Retirement"),
    },
}


def _lines(
    results: Results, title: str, unit: str, values: Mapping[str, Floats], style: str = COUNT
) -> Chart:
    """A line for each of the values, by replicate and year, over its interval."""
    found = [results.summary(paths) for paths in values.values()]
    lines = [Series(name, found[color].mean, color) for color, name in enumerate(values)]
    bands = [
        band(results.level, one.lower, one.upper, color, len(found) == 1) for color, one in enumerate(found)
    ]
    return fan(title, unit, results.years[: found[0].mean.size], lines, bands, y_format=style)


def _mean(results: Results, title: str, unit: str, values: Floats, style: str = COUNT) -> Chart:
    return _lines(results, title, unit, {msg("Mean"): values}, style)


def _pyramid(results: Results) -> Chart:
    persons, years = results.real("positions").mean(axis=0).sum(axis=-1), results.years
    return pyramid(msg("Population in {year}", year=years[-1]), persons[-1], years[0], persons[0], AGE_GROUPS)


def _sizes(results: Results) -> Chart:
    sizes = results.real("sizes")
    shares = quotient(sizes, sizes.sum(axis=-1, keepdims=True))
    values: dict[str, Floats] = {
        plural("{size} person", "{size} persons", size.low, size=str(size)): shares[..., place]
        for place, size in enumerate(SIZES)
    }
    return _lines(results, msg("Households by size"), msg("Share of households"), values, "0%")


def _flows(results: Results) -> Chart:
    values: dict[str, Floats] = {
        name: np.sum([results.event(event) for event in events], axis=0) for name, events in _FLOWS.items()
    }
    return _lines(results, msg("Births, deaths and migration"), msg("Persons a year"), values)


def _positions(results: Results, sex: int, place: int) -> Chart:
    persons, year = results.real("positions")[:, place, sex].sum(axis=0), results.years[place]
    shares = quotient(persons, persons.sum(axis=-1, keepdims=True))
    series = [
        Series(name, shares[:, own].sum(axis=1), color)
        for color, (name, own) in enumerate(_POSITIONS.items())
    ]
    titles = (
        msg("Women by household position, {year}", year=year),
        msg("Men by household position, {year}", year=year),
    )
    ages = list(map(str, AGE_GROUPS))
    return BarChart(
        titles[sex], msg("Age"), msg("Share of persons"), ages, series, stacked=True, y_format="0%"
    )


def _activity(results: Results) -> Chart:
    rates, years = results.activity().mean, results.years
    series = [
        Series(
            msg("Women, {year}", year=years[place])
            if sex == FEMALE
            else msg("Men, {year}", year=years[place]),
            rates[place, sex],
            sex,
            "line" if place else "dashed",
        )
        for sex in (FEMALE, MALE)
        for place in (0, -1)
    ]
    ages = list(map(str, WORKING_AGES))
    return LineChart(msg("Activity rates"), msg("Age"), msg("Active"), ages, series, y_format="0%")


def _by_class(results: Results, count: str, names: Sequence[str]) -> dict[str, Floats]:
    return dict(zip(names, np.moveaxis(results.real(count), -1, 0), strict=True))


def summary_charts(results: Results) -> list[Chart]:
    """The four of the first sheet."""
    total = _mean(results, TITLES["total"], msg("Persons on 1 January"), results.indicators()["total"])
    return [total, _pyramid(results), _sizes(results), _flows(results)]


def galleries(results: Results) -> list[Gallery]:
    """Households, persons and events."""
    indicators = results.indicators()
    households = [
        _mean(results, msg("Private households"), msg("Households"), indicators["households"]),
        _mean(
            results,
            TITLES["mean_size"],
            msg("Persons per household"),
            indicators["mean_size"],
            DECIMAL,
        ),
        _sizes(results),
        _lines(results, msg("Households by type"), msg("Households"), _by_class(results, "types", _TYPES)),
    ]
    persons = [_positions(results, sex, place) for place in (0, -1) for sex in (FEMALE, MALE)]
    persons += [
        _activity(results),
        _lines(results, msg("Pupils and students"), msg("Persons"), _by_class(results, "schools", _SCHOOLS)),
    ]
    note = (
        msg("Lines are means. Bands hold {level:.0%} of the replicates.", level=results.level)
        if results.replicates > 1
        else ""
    )
    return [
        Gallery("Charts households", msg("Households"), households, note),
        Gallery("Charts persons", msg("Persons by position, activity and school"), persons),
        Gallery("Charts events", msg("Events"), _events(results), note),
    ]


def _events(results: Results) -> list[Chart]:
    fertility = results.indicators()["tfr"][:, :-1]
    charts = [
        _flows(results),
        _mean(results, msg("Total fertility rate"), TITLES["tfr"], fertility, DECIMAL),
    ]
    if "death" in results.model.events:
        lives = results.counts["life_expectancy"]
        values: dict[str, Floats] = {msg("Women"): lives[..., FEMALE], msg("Men"): lives[..., MALE]}
        charts.append(_lines(results, msg("Life expectancy at birth"), msg("Years"), values, "0.0"))
    for title, names in _EVENT_CHARTS.items():
        if values := {
            label: results.event(name) for name, label in names.items() if results.event(name).any()
        }:
            charts.append(_lines(results, title, msg("Events a year"), values))
    return charts
