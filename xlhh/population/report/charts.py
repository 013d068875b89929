"""The charts of the population workbook: fans, pyramids, the balance and the bounds."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from xlhh.arrays import ALL, FEMALE, MALE, Floats, Ints
from xlhh.demography.indicator_titles import TITLES
from xlhh.messages import listing, msg, sentences
from xlhh.population.model.lifetable import life_expectancy
from xlhh.population.model.posteriors import Posterior, posteriors
from xlhh.population.model.year import BALANCE, COUNTS, INDICATORS
from xlhh.population.report.summary import central, titled
from xlhh.population.report.tables import BOUNDS_TITLE
from xlhh.population.study import Study
from xlhh.sheets.charts import BarChart, Chart, Series
from xlhh.sheets.figures import band, centre, fan, pyramid
from xlhh.sheets.report import COUNT, Gallery
from xlhh.stats.paths import summarise

_PERSONS, _YEARLY = (msg("Persons"), COUNT), (msg("Persons a year"), COUNT)
_SHARE, _YEARS = (msg("Share of the population"), "0%"), (msg("Years, at birth"), "0")
FANS = {
    "total": _PERSONS,
    "dependency": (msg("Aged 0-15 or 65+, against those aged 16-64"), "0%"),
    "population_0_15": _PERSONS,
    "share_0_15": _SHARE,
    "population_16_64": _PERSONS,
    "share_16_64": _SHARE,
    "population_65_plus": _PERSONS,
    "share_65_plus": _SHARE,
    "e0_female": _YEARS,
    "e0_male": _YEARS,
    "tfr": (msg("Total fertility rate"), "0.00"),
    "net_migration": _YEARLY,
}
_PAST_DATES = 30
_RATES = ("tfr", "e0_female", "e0_male")
_COMPARED = ("total", "net_migration", "share_65_plus", "dependency", *_RATES)


def summary_charts(study: Study, territory: int) -> list[Chart]:
    """The four charts of the first sheet."""
    return [
        _fan(study, territory, "total"),
        _pyramid(study, territory, -1),
        _balance(study, territory),
        _fan(study, territory, "dependency"),
    ]


def galleries(study: Study, chosen: Sequence[int]) -> list[Gallery]:
    """Sheets of charts for the chosen territories."""
    model, note = study.model, _gallery_note(study, chosen)
    fans = [_fan(study, at, name) for at in chosen for name in FANS]
    pyramids = [_pyramid(study, at, year) for at in chosen for year in (len(model.years) // 2, -1)]
    pages = [
        Gallery("Charts indicators", msg("The population and its rates"), fans, note),
        Gallery("Charts pyramids", msg("The population by sex and age"), pyramids, note),
    ]
    if len(model.scenarios) > 1:
        compared = [
            _scenarios(study, at, name) for at in chosen for name in _COMPARED if _differs(study, at, name)
        ]
        compared += [chart for at in chosen for chart in _stock(study, at)]
        same = msg("Counts are means, and ratios medians.")
        pages.insert(1, Gallery("Charts scenarios", msg("The scenarios"), compared, same))
    drawn = {ALL, *(model.territories[at] for at in chosen)}
    if bounds := [_bound(one) for one in posteriors(model) if one.used and one.territory in drawn]:
        pages.append(Gallery("Charts bounds", BOUNDS_TITLE, bounds))
    return pages


def _gallery_note(study: Study, chosen: Sequence[int]) -> str:
    count = len(study.model.territories)
    some = msg(
        "{shown} of {count:,} are drawn; chart_territories picks them.", shown=len(chosen), count=count
    )
    return sentences(
        msg("Scenario {name}.", name=study.scenario) if len(study.outcomes) > 1 else None,
        some if len(chosen) < count else None,
    )


def _title(study: Study, territory: int, subject: str) -> str:
    return titled(study.model.territories[territory], subject)


def _differs(study: Study, territory: int, name: str) -> bool:
    """The total is always compared, and the rest where the scenarios part."""
    lines = [central(study, name, territory, one) for one in study.outcomes]
    if name in _RATES and not study.model.rates:
        return False
    return name == "total" or not np.allclose(lines, lines[0], rtol=1e-4, equal_nan=True)


def _fan(study: Study, territory: int, name: str) -> Chart:
    """The central line inside intervals of several levels, after the observed years where there are any."""
    title, (unit, y_format) = _title(study, territory, TITLES[name]), FANS[name]
    years, middle = study.model.years, central(study, name, territory)
    if not study.model.is_random:
        past = _observed(study, territory, name) if name == "total" else None
        return fan(title, unit, years, [Series(msg("Projected"), middle)], (), past, y_format)
    line = Series(msg("Mean") if name in COUNTS else msg("Median"), middle)
    edges = study.outcomes[study.scenario].fan[:, :, territory, :, INDICATORS.index(name)]
    bands = [
        band(level, lower, upper, legend=False)
        for level, (lower, upper) in zip(study.levels, edges, strict=True)
    ]
    chart = fan(title, unit, years, [line], bands, _observed(study, territory, name), y_format)
    levels = listing(msg("{level:.0%}", level=level) for level in study.levels[::-1])
    return replace(chart, x_title=msg("Year (shades: {levels} intervals)", levels=levels))


def _observed(study: Study, territory: int, name: str) -> tuple[Ints, Floats] | None:
    if name == "total" and study.past is not None and len(study.past[0]) > 1:
        return study.past[0][-_PAST_DATES:], study.past[1][territory, -_PAST_DATES:]
    deaths, births = study.model.futures(study.scenario)
    rates = (births if name == "tfr" else deaths).known
    own = 0 if len(rates.values) == 1 else territory
    if name not in _RATES or own >= len(rates.values):
        return None
    if name == "tfr":
        return rates.years, rates.values[own, :, 0].sum(axis=-1)
    return rates.years, life_expectancy(rates.values[own])[:, MALE if name == "e0_male" else FEMALE]


def _pyramid(study: Study, territory: int, year: int) -> Chart:
    years, persons = study.model.years, study.population.mean[territory]
    title = _title(study, territory, msg("Population in {year}", year=years[year]))
    return pyramid(title, persons[year], int(years[0]), persons[0])


def _balance(study: Study, territory: int) -> Chart:
    parts = dict(zip(BALANCE, study.outcomes[study.scenario].balance[territory].T, strict=False))
    parts["net_migration"] = parts["net_migration"] + parts["net_moves"]
    lines = [
        Series(TITLES[name], parts[name], at) for at, name in enumerate(("births", "deaths", "net_migration"))
    ]
    title = _title(study, territory, msg("Births, deaths and migration"))
    return fan(title, _YEARLY[0], study.model.years, lines)


def _scenarios(study: Study, territory: int, name: str) -> Chart:
    lines = [
        Series(one, central(study, name, territory, one), color) for color, one in enumerate(study.outcomes)
    ]
    unit, y_format = FANS[name]
    return fan(_title(study, territory, TITLES[name]), unit, study.model.years, lines, y_format=y_format)


def _stock(study: Study, territory: int) -> list[Chart]:
    model = study.model
    any_stock = next(iter(model.stocks.values()), None)
    if any_stock is None or territory not in any_stock.places:
        return []
    at = any_stock.places.tolist().index(territory)
    lines = [
        Series(name, centre(summarise(model.stocks[name].paths[:, at, :-1], study.level), True), color)
        for color, name in enumerate(model.scenarios)
        if name in model.stocks
    ]
    title, observed = _title(study, territory, msg("Stock of immigrants")), any_stock.fit.series[at]
    return [fan(title, _PERSONS[0], model.years, lines, observed=(any_stock.observed_years, observed))]


def _bound(one: Posterior) -> Chart:
    mean = one.bounds @ one.probability
    if one.scenario:
        subject: str = msg("Immigrants, scenario {name}", name=one.scenario)
        x_title = msg("Upper bound (mean {mean:,.0f})", mean=mean)
        labels = [msg("{bound:,.0f}", bound=bound) for bound in one.bounds]
    else:
        subject, x_title = TITLES[one.series], msg("Upper bound (mean {mean:.4g})", mean=mean)
        labels = [msg("{bound:.4g}", bound=bound) for bound in one.bounds]
    title = msg("{territory}: {subject}, limit", territory=one.territory, subject=subject)
    series = [Series(msg("Probability"), one.probability, legend=False)]
    return BarChart(title, x_title, msg("Probability"), labels, series, y_format="0%")
