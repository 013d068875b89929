"""The charts of the microsimulation's results."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from xlhh.arrays import FEMALE, MALE, Floats, quotient
from xlhh.microsim.model import codes
from xlhh.microsim.model import counts as tally
from xlhh.microsim.model.codes import EMIGRATION, IMMIGRATION
from xlhh.microsim.report.summary import Results
from xlhh.sheets.charts import BarChart, Chart, Interval, LineChart, Pyramid, Series
from xlhh.sheets.report import COUNT, DECIMAL, Gallery

_WHO = ("Women", "Men")
_POSITIONS = {
    "Child": [0],
    "Alone": [1],
    "Couple, no children": [2, 3],
    "Couple with children": [4, 5],
    "Lone parent": [6],
    "Other": [7],
    "Institutional": [8],
}
_EVENT_CHARTS = {
    "Unions": ("union_formation", "marriage", "union_dissolution", "widowhood"),
    "Moves between households": (
        "leaving_home",
        "complex_entry",
        "complex_exit",
        "communal_entry",
        "communal_exit",
    ),
    "Studies and work": ("education", "labour_entry", "labour_exit", "retirement"),
}


def _lines(
    results: Results, title: str, unit: str, values: Mapping[str, Floats], style: str = COUNT
) -> Chart:
    """A line for each of the values, by replicate and year, over its interval."""
    series, bands = [], []
    for color, (name, paths) in enumerate(values.items()):
        found = results.summary(paths)
        series.append(Series(name, found.mean, color))
        if results.replicates > 1:
            bands.append(
                Interval(
                    f"{results.level:.0%} of replicates", found.lower, found.upper, color, len(values) == 1
                )
            )
    return LineChart(title, "Year", unit, results.years[: found.mean.size], series, bands, style)


def _label(name: str) -> str:
    return "End of studies" if name == "education" else name.replace("_", " ").capitalize()


def _pyramid(results: Results) -> Chart:
    persons = results.real("positions").mean(axis=0).sum(axis=-1)
    first = (str(results.years[0]), persons[0, MALE], persons[0, FEMALE])
    ages = [str(band) for band in tally.AGE_GROUPS]
    return Pyramid(
        f"Population in {results.years[-1]}", "Persons", ages, persons[-1, MALE], persons[-1, FEMALE], first
    )


def _sizes(results: Results) -> Chart:
    sizes = results.real("sizes")
    shares = quotient(sizes, sizes.sum(axis=-1, keepdims=True))
    values = {
        f"{size} person{'s' * (size.low > 1)}": shares[..., place] for place, size in enumerate(tally.SIZES)
    }
    return _lines(results, "Households by size", "Share of households", values, "0%")


def _flows(results: Results) -> Chart:
    flows = {"Births": ("birth",), "Deaths": ("death",), "Immigrants": IMMIGRATION, "Emigrants": EMIGRATION}
    values = {
        name: np.sum([results.event(event) for event in events], axis=0) for name, events in flows.items()
    }
    return _lines(results, "Births, deaths and migration", "Persons a year", values)


def _positions(results: Results, sex: int, place: int) -> Chart:
    persons = results.real("positions")[:, place, sex].sum(axis=0)
    shares = quotient(persons, persons.sum(axis=-1, keepdims=True))
    series = [
        Series(name, shares[:, own].sum(axis=1), color)
        for color, (name, own) in enumerate(_POSITIONS.items())
    ]
    title, ages = (
        f"{_WHO[sex]} by household position, {results.years[place]}",
        list(map(str, tally.AGE_GROUPS)),
    )
    return BarChart(title, "Age", "Share of persons", ages, series, stacked=True, y_format="0%")


def _activity(results: Results) -> Chart:
    rates = results.activity().mean
    series = [
        Series(f"{who}, {results.years[place]}", rates[place, sex], sex, "line" if place else "dashed")
        for sex, who in enumerate(_WHO)
        for place in (0, -1)
    ]
    return LineChart(
        "Activity rates", "Age", "Active", list(map(str, tally.WORKING_AGES)), series, y_format="0%"
    )


def summary_charts(results: Results) -> list[Chart]:
    """The four of the first sheet."""
    total = _lines(results, "Population", "Persons on 1 January", {"Mean": results.indicators()["total"]})
    return [total, _pyramid(results), _sizes(results), _flows(results)]


def galleries(results: Results) -> list[Gallery]:
    """Households, persons and events."""
    indicators, types, schools = results.indicators(), results.real("types"), results.real("schools")
    by_type = {_label(name): types[..., place] for place, name in enumerate(codes.TYPES[:-1])}
    by_school = {_label(name): schools[..., place] for place, name in enumerate(codes.SCHOOLS[1:])}
    households = [
        _lines(results, "Private households", "Households", {"Mean": indicators["households"]}),
        _lines(
            results,
            "Mean household size",
            "Persons per household",
            {"Mean": indicators["mean_size"]},
            DECIMAL,
        ),
        _sizes(results),
        _lines(results, "Households by type", "Households", by_type),
    ]
    persons = [_positions(results, sex, place) for place in (0, -1) for sex in (FEMALE, MALE)]
    persons += [_activity(results), _lines(results, "Pupils and students", "Persons", by_school)]
    fertility = {"Mean": indicators["tfr"][:, :-1]}
    events = [
        _flows(results),
        _lines(results, "Total fertility rate", "Children per woman", fertility, DECIMAL),
    ]
    for title, names in _EVENT_CHARTS.items():
        if values := {_label(name): results.event(name) for name in names if results.event(name).any()}:
            events.append(_lines(results, title, "Events a year", values))
    note = (
        f"Lines are means. Bands hold {results.level:.0%} of the replicates."
        if results.replicates > 1
        else ""
    )
    return [
        Gallery("Charts households", "Households", households, note),
        Gallery("Charts persons", "Persons by position, activity and school", persons),
        Gallery("Charts events", "Events", events, note),
    ]
