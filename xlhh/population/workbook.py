"""The population template and its run."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from xlhh.demography.holdout import BACKTEST_FROM
from xlhh.messages import msg
from xlhh.population import example
from xlhh.population.inputs.assembly import build
from xlhh.population.inputs.base_population import past_totals
from xlhh.population.inputs.components import read_tables
from xlhh.population.model.projection import Model
from xlhh.population.options import AGE_DEFINITION, DEFAULT_HORIZON, FORECAST_SETTINGS, METHOD
from xlhh.population.report import backtest, charts, rates, summary
from xlhh.population.report.checks import checks
from xlhh.population.report.publications import explore, publications
from xlhh.population.report.tables import tables
from xlhh.population.study import study
from xlhh.population.study.total_backtest import backtest_total
from xlhh.settings import Setting
from xlhh.sheets.choose import CHART_TERRITORIES, charted, leading
from xlhh.sheets.figures import HEADLINE_ROWS
from xlhh.sheets.kind import Formula, Inputs, InputSheet, Kind, header_only
from xlhh.sheets.report import Report

_CHARTED = 4


def _example(name: str) -> Callable[[], pd.DataFrame]:
    return lambda: example.tables()[name]


SHEETS = (
    InputSheet(
        "population",
        msg(
            "Persons on 1 January by year, sex and age, and territory if several. Single ages or "
            "groups, from 0. The latest year is the start. Earlier ones serve deaths, births and the "
            "back-test. With populations alone, use POP_SMALL_AREAS."
        ),
        _example("population"),
        example.SOURCE,
    ),
    InputSheet(
        "mortality",
        msg(
            "Deaths per person by year, sex and age. A forecast needs 3 years, and better 10 or more. "
            "One territory's rates can serve all. Needed unless you fill in deaths."
        ),
        _example("mortality"),
        example.SOURCE,
        gives_way_to="deaths",
        goes_with="population",
    ),
    InputSheet(
        "fertility",
        msg(
            "Births per woman by year and mother's age. A forecast needs 3 years, and better 10 or more. "
            "One territory's rates can serve all. Needed unless you fill in births."
        ),
        _example("fertility"),
        example.SOURCE,
        gives_way_to="births",
        goes_with="population",
    ),
    InputSheet(
        "deaths",
        msg("In place of mortality: numbers of deaths by year, sex and age, with those years' populations."),
        header_only("territory", "year", "sex", "age", "deaths"),
        required=False,
    ),
    InputSheet(
        "births",
        msg("In place of fertility: numbers of births by year, and by mother's age if you have it."),
        header_only("territory", "year", "age", "births"),
        required=False,
    ),
    InputSheet(
        "migration",
        msg(
            "Net migrants a year, as totals or by sex and age; or head the column immigration, and "
            "fill in the emigration sheet. A scenario column gives several scenarios. If empty, "
            "it is derived from the past populations."
        ),
        _example("migration"),
        example.SOURCE,
        required=False,
        goes_with="population",
    ),
    InputSheet(
        "rate_paths",
        msg(
            "Your own children per woman or life expectancy for some future years. Straight lines join them, "
            "and the last is held. Name a scenario to add one; a blank scenario or territory means all."
        ),
        header_only("scenario", "territory", "year", "tfr", "e0_female", "e0_male"),
        required=False,
    ),
    InputSheet(
        "emigration",
        msg("Emigrants per resident a year, for when the migration sheet holds immigration."),
        header_only("territory", "year", "sex", "age", "rate"),
        required=False,
    ),
    InputSheet(
        "moves",
        msg(
            "Moves between your territories, per resident of the origin a year. You may add year, "
            "sex and age."
        ),
        header_only("origin", "destination", "rate"),
        required=False,
    ),
    InputSheet(
        "immigrants",
        msg(
            "The stock of immigrants on 1 January, for at least 10 years. It adds the scenarios "
            "low, medium and high, in which the stock grows towards a limit."
        ),
        _example("immigrants"),
        example.SOURCE,
        required=False,
        goes_with="population",
    ),
    InputSheet(
        "limits",
        msg(
            "Your own scenarios for that limit: its lowest and highest, as shares of the starting population."
        ),
        header_only("scenario", "lowest", "highest"),
        required=False,
    ),
)


def run(inputs: Inputs) -> Report:
    """Fit, simulate and draw."""
    settings, given = inputs.settings, read_tables(inputs)
    setup = build(given, settings)
    model = setup.model
    rows, listed, chosen = _shown(model, settings["chart_territories"])
    done = study(model, settings["scenario"], settings["level"])
    done = replace(done, past=past_totals(given.population, model))
    test = backtest_total(given, model, settings)
    return Report(
        summary.title(model),
        findings=summary.findings(done, listed),
        assumptions=summary.assumptions(done, listed[0]),
        headlines=summary.headlines(done, listed),
        charts=charts.summary_charts(done, chosen[0]),
        method=[*summary.method(done), *([backtest.finding(test, chosen[0], done.level)] if test else [])],
        explore=explore(done, rows),
        publications=publications(done, rows),
        galleries=charts.galleries(done, chosen),
        tables=[*tables(done, setup.repairs), *([backtest.table(test, model.territories)] if test else [])],
        details=lambda: rates.sheets(done, chosen),
        checks=checks(done),
        decided={
            "to_year": int(model.years[-1]),
            "base_year": model.start.year,
            "open_age": model.start.open_age,
            "scenario": done.scenario,
            "backtest_from": test and test.origin,
        },
    )


def _shown(model: Model, wanted: str | None) -> tuple[list[int], list[int], list[int]]:
    """All the territories from their sum and the largest down; those to list; and those to draw."""
    sizes = model.start.persons.sum(axis=(1, 2)).tolist() + [np.inf] * bool(model.total_name)
    listed = charted(model.territories, wanted, HEADLINE_ROWS, sizes)
    return leading(len(sizes), sizes), listed, listed if wanted else listed[:_CHARTED]


KIND = Kind(
    name="population",
    title=msg("Population by sex and age"),
    purpose=msg(
        "Forecasts the population of one territory or many from the history of its mortality, fertility and "
        "migration, with intervals; or projects it under your own assumptions."
    ),
    inputs=SHEETS,
    settings=(
        Setting(
            "to_year",
            "year",
            None,
            msg("The last year. If blank, {years} years after the start.", years=DEFAULT_HORIZON),
        ),
        METHOD,
        Setting(
            "scenario",
            "text",
            None,
            msg("The scenario to draw and to give by age. If blank, the baseline or the middle one."),
        ),
        *FORECAST_SETTINGS,
        AGE_DEFINITION,
        BACKTEST_FROM,
        CHART_TERRITORIES,
    ),
    run=run,
    brief=True,
    basic=("method", "total_name"),
    headings={
        "to_year": msg("The run"),
        "mortality_model": msg("The models of a forecast"),
        "base_year": msg("The population and the rates"),
        "last_fit_year": msg("Fitting the histories"),
        "age_definition": msg("The ages of a projection"),
        "backtest_from": msg("The back-test"),
        "chart_territories": msg("Charts"),
    },
    formulas=(
        Formula("POP_BALANCE", ("population", "mortality", "fertility", example.BASE_YEAR + 15, "migration")),
        Formula("POP_BOUNDED", ("immigrants", example.BASE_YEAR + 15, 250_000, 500_000, 10_000)),
    ),
)
