"""The charts of the population workbook: fans, pyramids, the balance and the bounds."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from xlhh.arrays import ALL, FEMALE, MALE, Floats, Ints
from xlhh.population.model.lifetable import life_expectancy
from xlhh.population.model.posteriors import Posterior, posteriors
from xlhh.population.model.year import INDICATORS
from xlhh.population.report.frames import BALANCE, age_groups
from xlhh.population.study import Study
from xlhh.settings import Settings
from xlhh.sheets.charts import BLACK, BarChart, Chart, Interval, LineChart, Pyramid, Series
from xlhh.sheets.report import COUNT, Gallery
from xlhh.stats.paths import summarise

_PERSONS = ("Persons", COUNT)
_FANS = {
    "total": _PERSONS,
    "dependency": ("Aged 0-15 or 65+, against those aged 16-64", "0%"),
    "population_0_15": _PERSONS,
    "share_0_15": ("Share of the population", "0%"),
    "population_16_64": _PERSONS,
    "share_16_64": ("Share of the population", "0%"),
    "population_65_plus": _PERSONS,
    "share_65_plus": ("Share of the population", "0%"),
    "e0_female": ("Years, at birth", "0"),
    "e0_male": ("Years, at birth", "0"),
    "tfr": ("Total fertility rate", "0.0"),
    "net_migration": ("Persons a year", COUNT),
}
_COMPARED = ("total", "net_migration", "share_65_plus", "dependency")


def fan_chart(study: Study, territory: int, name: str) -> Chart:
    """The median inside intervals of several levels, after the observed years where there are any."""
    past_years, past = _observed(study, territory, name)
    years = np.arange(
        min(past_years.min(initial=study.model.years[0]), study.model.years[0]), study.model.years[-1] + 1
    )

    def placed(values: Floats, own: Ints = study.model.years) -> Floats:
        full = np.full(len(years), np.nan)
        full[np.isin(years, own)] = values[np.isin(own, years)]
        return full

    series = [
        Series("Median" if study.is_random else "Projected", placed(study.indicator(name, territory).median))
    ]
    if past.size:
        series.append(Series("Observed", placed(past, past_years), BLACK, "markers"))
    fan = study.outcomes[study.scenario].fan[:, :, territory, :, list(INDICATORS).index(name)]
    bands = [
        Interval(f"{level:.0%} interval", placed(lower), placed(upper), legend=False)
        for level, (lower, upper) in zip(study.levels, fan, strict=True)
        if study.is_random
    ]
    y_title, y_format = _FANS[name]
    x_title = (
        "Year"
        + f" (shades: {', '.join(f'{level:.0%}' for level in study.levels[::-1])} intervals)" * bool(bands)
    )
    title = f"{study.model.territories[territory]}: {INDICATORS[name].lower()}"
    return LineChart(title, x_title, y_title, years, series, bands, y_format)


def pyramid(study: Study, territory: int, year: int = -1) -> Chart:
    """The mean population in five-year groups, with the start in outline."""
    model = study.model
    starts, groups = age_groups(model.start.open_age, 5)
    then, now = np.add.reduceat(study.population.mean[territory, [year, 0]], starts, axis=-1)
    title = f"{model.territories[territory]}: population in {model.years[year]}"
    outline = (str(model.years[0]), now[MALE], now[FEMALE])
    return Pyramid(title, "Persons", [str(group) for group in groups], then[MALE], then[FEMALE], outline)


def balance_chart(study: Study, territory: int) -> Chart:
    """The three components of change."""
    parts = dict(zip(BALANCE, study.outcomes[study.scenario].balance[territory].T, strict=True))
    lines = {
        "Births": parts["births"],
        "Deaths": parts["deaths"],
        "Net migration": parts["net_migration"] + parts["net_moves"],
    }
    series = [Series(name, values, color) for color, (name, values) in enumerate(lines.items())]
    title = f"{study.model.territories[territory]}: births, deaths and migration"
    return LineChart(
        title,
        "Year",
        "Persons a year" + " (mean)" * study.is_random,
        study.model.years,
        series,
        y_format=COUNT,
    )


def galleries(study: Study, chosen: Sequence[int], settings: Settings) -> list[Gallery]:
    """Sheets of charts for the chosen territories."""
    model = study.model
    note = f"Scenario {study.scenario}. " * (len(model.scenarios) > 1)
    if len(chosen) < len(model.territories):
        note += f"{len(chosen)} of {len(model.territories):,} are drawn; chart_territories picks them."
    fans = [fan_chart(study, at, name) for at in chosen for name in _FANS]
    pyramids = [pyramid(study, at, year) for at in chosen for year in (len(model.years) // 2, -1)]
    pages = [
        Gallery("Charts indicators", "The population and its rates", fans, note),
        Gallery("Charts pyramids", "The population by sex and age", pyramids, note),
    ]
    if len(model.scenarios) > 1:
        compared = [_scenario_chart(study, at, name) for at in chosen for name in _COMPARED]
        compared += [chart for at in chosen for chart in _stock_chart(study, at)]
        title, same = (
            "The migration scenarios",
            "Medians. The scenarios share the same death and fertility rates.",
        )
        pages.append(Gallery("Charts scenarios", title, compared, same))
    drawn = {ALL, *(model.territories[at] for at in chosen)}
    if bounds := [_bound_chart(one) for one in posteriors(model, settings) if one.territory in drawn]:
        pages.append(Gallery("Charts bounds", "How likely each upper bound is, given the data", bounds))
    return pages


def _observed(study: Study, territory: int, name: str) -> tuple[Ints, Floats]:
    model = study.model
    rates = (model.fertility if name == "tfr" else model.mortality).known
    own = 0 if len(rates.values) == 1 else territory
    if not study.is_random or not name.startswith(("e0", "tfr")) or own >= len(rates.values):
        return rates.years[:0], np.empty(0)
    if name == "tfr":
        return rates.years, rates.values[own, :, 0].sum(axis=-1)
    return rates.years, life_expectancy(rates.values[own])[:, MALE if name == "e0_male" else FEMALE]


def _scenario_chart(study: Study, territory: int, name: str) -> Chart:
    series = [
        Series(scenario, study.indicator(name, territory, scenario).median, color)
        for color, scenario in enumerate(study.outcomes)
    ]
    title = f"{study.model.territories[territory]}: {INDICATORS[name].lower()}"
    return LineChart(title, "Year", _FANS[name][0], study.model.years, series, y_format=_FANS[name][1])


def _stock_chart(study: Study, territory: int) -> list[Chart]:
    model = study.model
    any_stock = next(iter(model.stocks.values()), None)
    if any_stock is None or territory not in any_stock.places:
        return []
    at = any_stock.places.tolist().index(territory)
    years = np.union1d(any_stock.observed_years, model.years)

    def placed(values: Floats, own: Ints) -> Floats:
        return np.where(np.isin(years, own), np.interp(years, own, values), np.nan)

    series = [
        Series(
            name,
            placed(summarise(model.stocks[name].paths[:, at, :-1], study.level).median, model.years),
            color,
        )
        for color, name in enumerate(model.scenarios)
        if name in model.stocks
    ]
    series.append(
        Series("Observed", placed(any_stock.fit.series[at], any_stock.observed_years), BLACK, "markers")
    )
    title = f"{model.territories[territory]}: stock of immigrants"
    return [LineChart(title, "Year", "Persons", years, series, y_format=COUNT)]


def _bound_chart(one: Posterior) -> Chart:
    what = f"immigrants, {one.scenario}" if one.scenario else INDICATORS[one.series].lower()
    shown = "{:,.0f}" if one.scenario else "{:.4g}"
    title = f"{one.territory}: limit of {what}" + " (not used)" * (not one.used)
    x_title = f"Upper bound (mean {shown.format(one.bounds @ one.probability)})"
    labels = [shown.format(bound) for bound in one.bounds]
    return BarChart(
        title,
        x_title,
        "Probability",
        labels,
        [Series("Probability", one.probability, legend=False)],
        y_format="0%",
    )
