"""The tables to print, and the Explore sheet."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce

import numpy as np

from xlhh.arrays import Floats, Ints
from xlhh.demography.indicator_titles import TITLES
from xlhh.messages import msg
from xlhh.positions.model.forecast import Forecast
from xlhh.positions.model.history import interpolate
from xlhh.positions.report.charts import name_of, shown_types
from xlhh.positions.report.tables import counts_format, dwellings
from xlhh.positions.study import Study
from xlhh.sheets.charts import BLACK, LineChart, Series
from xlhh.sheets.figures import band
from xlhh.sheets.report import COUNT, DECIMAL, Explore, Publication
from xlhh.stats.paths import Summary


def explore(study: Study, order: Sequence[int]) -> Explore:
    """Any territory's households of any type, and their mean size. `order` lists the forecasts."""
    forecasts = [study.forecasts[at] for at in order]
    years = np.arange(min(one.years[0] for one in forecasts), max(one.years[-1] for one in forecasts) + 1)
    types, level = shown_types(forecasts[0]), study.options.level

    def chart(title: str, unit: str, figures: list[Floats], number_format: str) -> LineChart:
        layers = [_layers(one, own, years) for one, own in zip(forecasts, figures, strict=True)]
        line, lower, upper, observed = np.stack(layers, axis=1)
        series = [Series(msg("Projected"), line), Series(msg("Observed"), observed, BLACK, "markers")]
        return LineChart(title, msg("Year"), unit, years, series, [band(level, lower, upper)], number_format)

    counts = [_figures(one.households, one.households.mean)[..., types] for one in forecasts]
    charts = [chart(msg("Households of the chosen type"), msg("Households"), counts, counts_format(study))]
    sizes = [one.indicators["mean_size"] for one in forecasts]
    if any(np.isfinite(size.median[-1]) for size in sizes):
        figures = [_figures(size, size.median)[..., None] for size in sizes]
        charts.append(chart(TITLES["mean_size"], msg("Persons"), figures, DECIMAL))
    choices = {
        "territory": [one.territory for one in forecasts],
        "type": [name_of(forecasts[0].types[at]) for at in types],
    }
    return Explore(
        msg("Explore the forecast"), choices, charts, msg("The mean size is that of all households.")
    )


def publications(study: Study, order: Sequence[int]) -> list[Publication]:
    """Households by type and, with the sheet housing, dwellings by use, in the years that all have."""
    forecasts = [study.forecasts[at] for at in order]
    years = reduce(np.intersect1d, (one.years[one.start :] for one in forecasts))
    if not years.size:
        return []
    places, types = {"territory": [one.territory for one in forecasts]}, forecasts[0].types[:-1]
    by_type = np.stack([one.households.mean[np.isin(one.years, years), :-1].T for one in forecasts])
    span, decimals = (
        {"first": int(years[0]), "last": int(years[-1])},
        0 if counts_format(study) == COUNT else 2,
    )
    base_year = max(one.model.history.base_year for one in forecasts)
    note, unit = (
        msg("The years after {year} are projected.", year=base_year),
        msg("households, in the population's unit"),
    )
    title, total = msg("Private households, {first}-{last}", **span), msg("Total") if types[1:] else ""
    rows = places | {"type": list(map(name_of, types))}
    tables = [
        Publication("Table of households", title, unit, rows, years, by_type, decimals, total, note=note)
    ]
    if stocks := dwellings(study):
        uses = {"households": msg("Main homes"), "second_homes": msg("Second homes"), "vacant": msg("Vacant")}
        stock = np.stack([stocks[at].set_index("year").loc[years, list(uses)].to_numpy().T for at in order])
        title, unit = (
            msg("Dwellings needed, {first}-{last}", **span),
            msg("dwellings, in the population's unit"),
        )
        rows = places | {"use": list(uses.values())}
        tables.append(
            Publication(
                "Table of dwellings", title, unit, rows, years, stock, decimals, msg("Total"), note=note
            )
        )
    return tables


def _figures(summary: Summary, centre: Floats) -> Floats:
    return np.stack([centre, summary.lower, summary.upper])


def _layers(one: Forecast, figures: Floats, years: Ints) -> Floats:
    """The line, its bounds and the observed values by (type, year), from the first three by (year, type)."""
    layers = np.full((4, years.size, figures.shape[-1]), np.nan)
    ahead, past = (
        (years >= one.years[one.start]) & (years <= one.years[-1]),
        one.years <= one.model.history.base_year,
    )
    known = np.flatnonzero(~np.isnan(figures[0, :, 0]) & (one.years >= one.years[one.start]))
    if known.size:
        ahead &= years >= one.years[known[0]]
        layers[:3, ahead] = interpolate(one.years[known], figures[:, known], years[ahead])
    layers[3, one.years[past] - years[0]] = figures[0, past]
    return layers.swapaxes(1, 2)
