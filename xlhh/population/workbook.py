"""The population template and its run."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from xlhh.messages import listing
from xlhh.notices import warn
from xlhh.population import example
from xlhh.population.inputs.base_population import POPULATION
from xlhh.population.inputs.coverage import observed, years_of
from xlhh.population.inputs.migration import EMIGRATION, MOVES, MigrationTables, read_migration
from xlhh.population.inputs.rates import FERTILITY, MORTALITY
from xlhh.population.model.immigrant_stock import IMMIGRANTS, read_ranges
from xlhh.population.model.projection import Model, Tables, forecast, project
from xlhh.population.options import FORECAST_SETTINGS, MODEL_SETTINGS, PROJECTION_SETTINGS
from xlhh.population.report import charts as figures
from xlhh.population.report import tables as results
from xlhh.population.report.checks import checks
from xlhh.population.study import study
from xlhh.settings import Setting, Settings
from xlhh.sheets.choose import CHART_TERRITORIES, charted
from xlhh.sheets.kind import Formula, Inputs, InputSheet, Kind, header_only
from xlhh.sheets.report import Report

DEFAULT_HORIZON = 30
_CHARTED, _LISTED = 4, 12
METHOD = Setting(
    "method",
    "choice",
    "forecast",
    "forecast: the rates are histories, and results have intervals. projection: they are your assumptions.",
    ("forecast", "projection"),
)


def _example(name: str) -> Callable[[], pd.DataFrame]:
    return lambda: example.tables()[name]


SHEETS = (
    InputSheet(
        "population",
        "Persons on 1 January by year, sex and age, and territory if several. Single ages or groups, from 0. "
        "The latest year is the start.",
        _example("population"),
        example.SOURCE,
    ),
    InputSheet(
        "mortality",
        "Deaths per person by year, sex and age. A forecast needs at least 10 years. "
        "One territory's rates can serve all.",
        _example("mortality"),
        example.SOURCE,
        goes_with="population",
    ),
    InputSheet(
        "fertility",
        "Births per woman by year and mother's age. A forecast needs at least 10 years. "
        "One territory's rates can serve all.",
        _example("fertility"),
        example.SOURCE,
        goes_with="population",
    ),
    InputSheet(
        "migration",
        "Net migrants a year, as totals or by sex and age; or head the column immigration, and fill in the "
        "emigration sheet. A scenario column gives several scenarios.",
        _example("migration"),
        example.SOURCE,
        required=False,
        goes_with="population",
    ),
    InputSheet(
        "emigration",
        "Emigrants per resident a year, for when the migration sheet holds immigration.",
        header_only("territory", "year", "sex", "age", "rate"),
        required=False,
    ),
    InputSheet(
        "moves",
        "Moves between your territories, per resident of the origin a year. You may add year, sex and age.",
        header_only("origin", "destination", "rate"),
        required=False,
    ),
    InputSheet(
        "immigrants",
        "The stock of immigrants on 1 January, for at least 10 years. It adds the scenarios low, medium and "
        "high, in which the stock grows towards a limit.",
        _example("immigrants"),
        example.SOURCE,
        required=False,
        goes_with="population",
    ),
    InputSheet(
        "limits",
        "Your own scenarios for that limit: its lowest and highest, as shares of the starting population.",
        header_only("scenario", "lowest", "highest"),
        required=False,
    ),
)


def read_tables(inputs: Inputs) -> Tables:
    """The `SHEETS` of a run."""
    population = inputs.table("population", POPULATION)
    migration = MigrationTables()
    if inputs.has("migration"):
        migration = read_migration(inputs.grids["migration"], inputs.options["migration"], scenarios=True)
    if (emigration := inputs.optional_table("emigration", EMIGRATION)) is not None:
        if migration.emigration_rates is not None:
            raise emigration.error("The migration sheet has emigration rates too.", "Keep them in one place.")
        migration = replace(migration, emigration_rates=emigration)
    immigrants = inputs.optional_table("immigrants", IMMIGRANTS)
    ranges = inputs.optional_records("limits")
    if ranges is not None and immigrants is None:
        warn("The sheet limits is not used: it needs the stock in the sheet immigrants.")
    return Tables(
        population,
        inputs.table("mortality", MORTALITY),
        inputs.table("fertility", FERTILITY),
        migration,
        inputs.optional_table("moves", MOVES),
        immigrants,
        None if ranges is None else read_ranges(ranges),
    )


def build(tables: Tables, settings: Settings) -> Model:
    """The forecast or the projection that the settings ask for."""
    latest = int(np.max(years_of(tables.population)[observed(tables.population).any(axis=0)]))
    to_year = settings["to_year"] or (settings["base_year"] or latest) + DEFAULT_HORIZON
    if settings["method"] == "forecast":
        return forecast(tables, to_year, settings)
    idle = [one for one in MODEL_SETTINGS if one not in PROJECTION_SETTINGS]
    if changed := [one.name for one in idle if settings[one.name] != one.default]:
        warn(f"A projection does not use {listing(changed)}. For a forecast, change the setting method.")
    return project(tables, to_year, settings)


def run(inputs: Inputs) -> Report:
    """Fit, simulate and draw."""
    settings = inputs.settings
    tables = read_tables(inputs)
    model = build(tables, settings)
    listed = charted(model.territories, settings["chart_territories"], _LISTED)
    if settings["chart_territories"]:
        chosen = listed
    else:
        listed = list(dict.fromkeys([len(model.territories) - 1] * bool(model.region) + listed))
        chosen = listed[:_CHARTED]
    done, first = study(model, settings["scenario"], settings["level"]), chosen[0]
    charts = [figures.fan_chart(done, first, "total"), figures.pyramid(done, first)]
    charts += [figures.balance_chart(done, first), figures.fan_chart(done, first, "dependency")]
    decided = {
        "to_year": int(model.years[-1]),
        "base_year": model.start.year,
        "open_age": model.start.open_age,
    }
    return Report(
        f"Population {settings['method']}",
        results.findings(done, first, settings),
        results.headlines(done, listed),
        charts,
        figures.galleries(done, chosen, settings),
        results.tables(done, settings),
        checks(done),
        {**decided, "scenario": done.scenario},
    )


KIND = Kind(
    name="population",
    title="Population by sex and age",
    purpose=(
        "Forecasts the population of one territory or many from the history of its mortality, fertility and "
        "migration, with intervals; or projects it under your own assumptions."
    ),
    inputs=SHEETS,
    settings=(
        Setting(
            "to_year", "year", None, f"The last year. If blank, {DEFAULT_HORIZON} years after the start."
        ),
        METHOD,
        Setting(
            "scenario",
            "text",
            None,
            "The migration scenario to draw and to give by age. If blank, the baseline or the middle one.",
        ),
        *FORECAST_SETTINGS,
        CHART_TERRITORIES,
    ),
    run=run,
    headings={
        "to_year": "The run",
        "mortality_model": "The models of a forecast",
        "base_year": "The population and the rates",
        "last_fit_year": "Fitting the histories",
        "chart_territories": "Charts",
    },
    formulas=(
        Formula("POP_BALANCE", ("population", "mortality", "fertility", example.BASE_YEAR + 15, "migration")),
        Formula("POP_BOUNDED", ("immigrants", example.BASE_YEAR + 15, 250_000, 500_000, 10_000)),
    ),
)
