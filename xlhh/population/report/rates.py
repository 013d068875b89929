"""Forecast death and fertility rates by age: their table and their charts."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from xlhh.arrays import ALL, FEMALE, MALE, SEXES, Floats
from xlhh.messages import msg
from xlhh.population.model.future_rates import Rates
from xlhh.population.model.rate_summary import RateSummary, summarise_rates
from xlhh.population.report.summary import titled
from xlhh.population.study import Study
from xlhh.sheets.charts import BLACK, Chart, LineChart, Series
from xlhh.sheets.figures import band, fan
from xlhh.sheets.frames import long_frame
from xlhh.sheets.report import Gallery, ResultTable
from xlhh.stats.paths import Summary

COLUMNS = ("median", "lower", "upper")
_MOTHERS = (20, 30)
_WORKING, _OLD = slice(1, 60), slice(60, None)


def rate_frame(component: str, territories: Sequence[str], found: RateSummary) -> pd.DataFrame:
    """The rows of mortality or of fertility."""
    sexes = SEXES[: found.rates.median.shape[2]]
    axes: dict[str, Any] = {
        "territory": territories,
        "year": found.years,
        "component": [component],
        "sex": sexes,
    }
    columns = {name: getattr(found.rates, name)[:, :, None] for name in COLUMNS}
    return long_frame({**axes, "age": found.ages}, **columns)


def sheets(study: Study, chosen: Sequence[int]) -> list[Gallery | ResultTable]:
    """Of the scenario that is drawn. A projection's rates are the user's own."""
    model = study.model
    if not model.is_random:
        return []
    frames, charts = [], []
    drawn = [at for at in chosen if at < len(model.start.territories)] or [0]
    for component, future in zip(("mortality", "fertility"), model.futures(study.scenario), strict=True):
        found = summarise_rates(future, model.years, study.level)
        shared = len(found.rates.median) < len(model.start.territories)
        names = (ALL,) if shared else model.start.territories
        frames.append(rate_frame(component, names, found))
        draw = _mortality if component == "mortality" else _fertility
        for at in [0] if shared else drawn:
            own = draw(_Schedule(found, future.known, at, study.level))
            charts += [replace(one, title=titled(names[at], one.title)) for one in own]
    title = msg("Death and fertility rates by age")
    note = msg("Per person-year. lower and upper enclose {level:.0%} of the paths.", level=study.level)
    frame = pd.concat(frames, ignore_index=True)
    table = ResultTable("Rates by age", title, frame, note, dict.fromkeys(COLUMNS, "0.000000"))
    return [Gallery("Charts rates", title, charts), table]


class _Schedule:
    """One territory's rates per 1,000, past and future."""

    def __init__(self, found: RateSummary, known: Rates, territory: int, level: float) -> None:
        self.years, self.ages, self.past_years, self.level = found.years, found.ages, known.years, level
        self.future = Summary(*(1000 * part[territory] for part in found.rates))
        self.past: Floats = 1000 * known.values[min(territory, len(known.values) - 1)][..., found.ages]

    def by_age(self, title: str, unit: str, sex: int, ages: slice = slice(None)) -> LineChart:
        """The last year's curve, beside the last that was observed."""
        _, median, lower, upper = (part[-1, sex, ages] for part in self.future)
        lines = [
            Series(
                msg("Observed, {year}", year=self.past_years[-1]), self.past[-1, sex, ages], BLACK, "markers"
            ),
            Series(msg("Median, {year}", year=self.years[-1]), median),
        ]
        return LineChart(title, msg("Age"), unit, self.ages[ages], lines, [band(self.level, lower, upper)])

    def by_year(self, title: str, unit: str, sex: int, age: int) -> LineChart:
        """One age through time."""
        at = int(np.searchsorted(self.ages, age))
        _, median, lower, upper = (part[:, sex, at] for part in self.future)
        lines, observed = [Series(msg("Median"), median)], (self.past_years, self.past[:, sex, at])
        return fan(title, unit, self.years, lines, [band(self.level, lower, upper)], observed, "General")


def _mortality(rates: _Schedule) -> list[Chart]:
    unit = msg("Deaths per 1,000")
    charts: list[Chart] = [
        rates.by_year(msg("Infant mortality of girls"), unit, FEMALE, 0),
        rates.by_year(msg("Infant mortality of boys"), unit, MALE, 0),
        rates.by_age(msg("Mortality of women under 60"), unit, FEMALE, _WORKING),
        rates.by_age(msg("Mortality of men under 60"), unit, MALE, _WORKING),
    ]
    if rates.ages[_OLD].size:
        charts.append(rates.by_age(msg("Mortality of women from 60"), unit, FEMALE, _OLD))
        charts.append(rates.by_age(msg("Mortality of men from 60"), unit, MALE, _OLD))
    return charts


def _fertility(rates: _Schedule) -> list[Chart]:
    unit = msg("Births per 1,000 women")
    ages = [age for age in _MOTHERS if age in rates.ages]
    by_year = [rates.by_year(msg("Fertility at age {age}", age=age), unit, 0, age) for age in ages]
    return [*by_year, rates.by_age(msg("Fertility by age"), unit, 0)]
