"""The charts of the microsimulation's results."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from xlhh.arrays import FEMALE, MALE, SEXES, Floats, quotient
from xlhh.demography.indicator_titles import TITLES
from xlhh.messages import msg
from xlhh.microsim.model.counts import AGE_GROUPS, WORKING_AGES
from xlhh.microsim.report import labels
from xlhh.microsim.report.observed import Observed, observed_households, observed_size_shares
from xlhh.microsim.report.results import Results
from xlhh.microsim.study import Study
from xlhh.sheets.charts import GREY, BarChart, Chart, LineChart, Series
from xlhh.sheets.figures import band, fan, pyramid
from xlhh.sheets.report import COUNT, DECIMAL, Gallery

_POSITIONS = {
    msg("Child"): [0],
    msg("Living alone"): [1],
    msg("Couple, no children"): [2, 3],
    msg("Couple with children"): [4, 5],
    msg("Lone parent"): [6],
    msg("Other"): [7],
    msg("In an institution"): [8],
}
_SCHOOLS = (msg("Kindergarten"), msg("Primary"), msg("Secondary"), msg("Tertiary"))
_COLORS = (0, 1, 2, 3, 4, 5, GREY)
"""Black is for what was observed."""


def _lines(
    results: Results,
    title: str,
    unit: str,
    values: Mapping[str, Floats],
    style: str = COUNT,
    observed: Sequence[Observed | None] = (),
) -> Chart:
    """A line for each of the values, by replicate and year, with its interval and any observed series."""
    found = dict(zip(_COLORS, map(results.summary, values.values()), strict=False))
    lines = [Series(name, found[color].mean, color) for color, name in zip(found, values, strict=True)]
    bands = [
        band(results.level, one.lower, one.upper, color, len(found) == 1) for color, one in found.items()
    ]
    years = results.years[: found[0].mean.size]
    chart, *others = (fan(title, unit, years, lines, bands, seen, style) for seen in observed or [None])
    markers = [replace(one, legend=False) for other in others for one in other.series[len(lines) :]]
    return replace(chart, series=[*chart.series, *markers])


def _mean(results: Results, title: str, unit: str, values: Floats, style: str = COUNT) -> Chart:
    return _lines(results, title, unit, {msg("Simulated"): values}, style)


def _households(results: Results, study: Study) -> Chart:
    values, total = results.indicators()["households"], observed_households(results, study).get(0)
    title, seen = msg("Private households"), [total] if total else []
    return _lines(results, title, msg("Households"), {msg("Simulated"): values}, COUNT, seen)


def _pyramid(results: Results) -> Chart:
    persons, years = results.real("positions").mean(axis=0).sum(axis=-1), results.years
    return pyramid(msg("Population in {year}", year=years[-1]), persons[-1], years[0], persons[0], AGE_GROUPS)


def _sizes(results: Results, study: Study) -> Chart:
    sizes, seen = results.real("sizes"), observed_size_shares(results, study)
    shares = np.moveaxis(quotient(sizes, sizes.sum(axis=-1, keepdims=True)), -1, 0)
    values = dict(zip(labels.SIZES, shares, strict=True))
    return _lines(results, msg("Households by size"), msg("Share of households"), values, "0%", seen)


def _flows(results: Results) -> Chart:
    return _lines(results, msg("Births, deaths and migration"), msg("Persons a year"), labels.flows(results))


def _positions(results: Results, sex: int, place: int) -> Chart:
    persons, year = results.real("positions")[:, place, sex].sum(axis=0), results.years[place]
    shares = quotient(persons, persons.sum(axis=-1, keepdims=True))
    series = [
        Series(name, shares[:, own].sum(axis=1), color)
        for color, (name, own) in zip(_COLORS, _POSITIONS.items(), strict=True)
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
            key=SEXES[sex],
        )
        for sex in (FEMALE, MALE)
        for place in (0, -1)
    ]
    ages = list(map(str, WORKING_AGES))
    return LineChart(
        msg("Activity rates"), msg("Age"), msg("Share of the age group"), ages, series, y_format="0%"
    )


def _by_class(results: Results, count: str, names: Sequence[str]) -> dict[str, Floats]:
    return dict(zip(names, np.moveaxis(results.real(count), -1, 0), strict=True))


def summary_charts(results: Results, study: Study) -> list[Chart]:
    """The four of the first sheet."""
    return [_households(results, study), _sizes(results, study), _pyramid(results), _flows(results)]


def galleries(results: Results, study: Study) -> list[Gallery]:
    """Households, persons and events."""
    indicators = results.indicators()
    households = [
        _households(results, study),
        _mean(
            results,
            TITLES["mean_size"],
            msg("Persons per household"),
            indicators["mean_size"],
            DECIMAL,
        ),
        _sizes(results, study),
        _lines(
            results, msg("Households by type"), msg("Households"), _by_class(results, "types", labels.TYPES)
        ),
    ]
    persons = [_positions(results, sex, place) for place in (0, -1) for sex in (FEMALE, MALE)]
    persons += [
        _mean(results, TITLES["total"], msg("Persons on 1 January"), indicators["total"]),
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
    for title, names in labels.EVENTS.items():
        if values := {
            label: results.event(name) for name, label in names.items() if results.event(name).any()
        }:
            charts.append(_lines(results, title, msg("Events a year"), values))
    return charts
