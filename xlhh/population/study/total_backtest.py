"""The template's back-test: the total as forecast from an earlier population, and as it turned out."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from xlhh.arrays import Floats, Ints
from xlhh.demography.backtest import Scores, score
from xlhh.demography.holdout import held_out
from xlhh.demography.years import in_years, years_of
from xlhh.errors import InputError
from xlhh.messages import listing, msg
from xlhh.notices import collect_warnings
from xlhh.population.inputs.assembly import build
from xlhh.population.inputs.base_population import past_totals
from xlhh.population.inputs.components import Tables
from xlhh.population.inputs.migration import MigrationTables
from xlhh.population.model.future_rates import FEWEST_YEARS
from xlhh.population.model.projection import Model
from xlhh.settings import Settings
from xlhh.stats.paths import Summary, summarise
from xlhh.tables import Table

_MOST_PATHS, _USUAL_YEARS = 300, 10


@dataclass(frozen=True, eq=False)
class TotalBacktest:
    """By territory and later year."""

    origin: int
    years: Ints
    forecast: Summary
    observed: Floats

    @property
    def scores(self) -> Scores:
        """Of the mean, relative to what was observed."""
        return score(self.forecast.mean, self.observed, self.forecast.lower, self.forecast.upper, True)


def backtest_total(tables: Tables, model: Model, settings: Settings) -> TotalBacktest | None:
    """A projection has none, as its rates are assumptions; nor has a population of one date."""
    dates, _ = past_totals(tables.population, model)
    if not model.is_random or (len(dates) < 2 and settings["backtest_from"] is None):
        return None
    first = max(years_of(table)[0] for table in (tables.mortality, tables.fertility)) + FEWEST_YEARS
    usable = dates[(dates >= first) & (dates < model.start.year)].tolist()
    default = min(usable, key=lambda year: abs(model.start.year - year - _USUAL_YEARS), default=None)
    if (asked := settings["backtest_from"]) is not None and asked not in usable:
        cause = msg(
            "There is no population of {year} with {count} years of rates before it, and a later one.",
            year=asked,
            count=FEWEST_YEARS,
        )
        remedy = msg("Give one of {years}.", years=listing(usable)) if usable else msg("Leave it blank.")
        raise InputError(cause, remedy, setting="backtest_from")
    return held_out(asked, default, lambda origin: _from(origin, tables, model, settings))


def _from(origin: int, tables: Tables, model: Model, settings: Settings) -> TotalBacktest:
    """Nothing from 1 January of `origin` on is seen, and no assumption about later years."""

    def past(table: Table) -> Table:
        kept = years_of(table) < origin
        if not kept.any():
            cause = msg("The table {table} has no year before {year}.", table=table.name, year=origin)
            raise table.error(cause, msg("Add its earlier years."))
        return in_years(table, kept)

    known = Tables(
        tables.population,
        past(tables.mortality),
        past(tables.fertility),
        MigrationTables(**{name: past(table) for name, table in tables.migration.given().items()}),
        tables.moves and past(tables.moves),
    )
    if tables.immigrants is not None and not tables.migration.counts():
        stock = in_years(tables.immigrants, years_of(tables.immigrants) <= origin)
        known = replace(known, immigrants=stock, ranges=tables.ranges)
    own = {"base_year": origin, "to_year": model.start.year, "paths": min(model.paths, _MOST_PATHS)}
    years, truth = past_totals(tables.population, model)
    with collect_warnings():
        earlier = build(known, {**settings, **own}).model
    paths = np.stack([year.totals()[0] for year in earlier.run(earlier.main_scenario)], axis=-1)
    later = years > origin
    forecast = summarise(paths[..., years[later] - origin], settings["level"])
    return TotalBacktest(origin, years[later], forecast, truth[:, later])
