"""The positions template and its run."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

from xlhh.demography.holdout import BACKTEST_FROM
from xlhh.errors import InputError
from xlhh.messages import msg
from xlhh.notices import note
from xlhh.positions import example
from xlhh.positions.inputs.aliases import PAPER_POSITIONS
from xlhh.positions.inputs.heads import HEADSHIP
from xlhh.positions.inputs.headship import headship_for
from xlhh.positions.inputs.housing import HOUSING_ALIASES
from xlhh.positions.inputs.own_shares import SHARES
from xlhh.positions.inputs.persons import PERSONS
from xlhh.positions.inputs.population import HEADSHIP_POPULATION, POPULATION
from xlhh.positions.inputs.sheets import headship_sheet, persons_models
from xlhh.positions.model.shares import Model
from xlhh.positions.options import MODEL_SETTINGS, PRIVATE_SHARE, SIMULATION_SETTINGS
from xlhh.positions.report import charts, summary, tables
from xlhh.positions.report.checks import checks, warn_of_couples
from xlhh.positions.report.publications import explore, publications
from xlhh.positions.study import study
from xlhh.settings import Setting
from xlhh.sheets.choose import CHART_TERRITORIES, charted, leading
from xlhh.sheets.kind import Formula, Inputs, InputSheet, Kind, header_only
from xlhh.sheets.report import Report
from xlhh.tables import Table

_CHARTED = 3
_RETOUCHED = 0.002

PERSONS_SHEET = InputSheet(
    "persons",
    msg(
        "Persons by year, sex, age group and household position, and territory if several: a column a "
        "position, or a position column. One census will do. If you have headship rates, fill in the sheet "
        "headship instead."
    ),
    example.persons,
    example.SOURCE,
    required=False,
    gives_way_to="headship",
    schema=PERSONS,
)
HEADSHIP_SHEET = InputSheet(
    "headship",
    msg(
        "In place of persons: headship rates by year and age, for one year or more. Territory, sex and type "
        "may be left out. For numbers of heads, change the last header to heads, and add a column "
        "population. The type institutional is those outside private households."
    ),
    header_only("year", "sex", "age", "type", "rate"),
    required=False,
    schema=HEADSHIP,
)
HOUSING_SHEET = InputSheet(
    "housing",
    msg(
        "For the dwellings needed: the shares of all dwellings that are vacant, that are second homes, and "
        "that are lost each year, such as 5%, 10% and 0.2%. A blank territory or year means every one."
    ),
    header_only("territory", "year", "vacancy", "second_homes", "losses"),
    required=False,
)
POPULATION_SHEET = InputSheet(
    "population",
    msg(
        "The future population by year, sex and age, in the persons' age groups or finer, and in their unit. "
        "With a path column, as from POP_PATHS, the intervals include its uncertainty."
    ),
    example.population,
    example.SOURCE,
    schema=HEADSHIP_POPULATION,
)
SHARES_SHEET = InputSheet(
    "shares",
    msg(
        "If you forecast the shares by other means: those of some later years. The errors are drawn around "
        "them."
    ),
    header_only("year", "sex", "age", "position", "share"),
    schema=SHARES,
    required=False,
)
TREE_SHEET = InputSheet(
    "tree",
    msg(
        "For a hierarchy of your own: a row a split, with its name and its two sides. A side is a position "
        "or another split."
    ),
    header_only("split", "first", "second"),
    required=False,
)
WEIGHTS_SHEET = InputSheet(
    "weights",
    msg(
        "For positions of your own, or to change a built-in rule. weight is the households per person (0 to"
        " 1), or couple, or institution. type names the household; write two, as in men | women, to split "
        "it by sex."
    ),
    header_only("position", "weight", "type"),
    required=False,
)


def run(inputs: Inputs) -> Report:
    """Fit, simulate, back-test and draw."""
    settings = inputs.settings
    persons, population, models = _read(inputs)
    done = study(models, persons, population, settings, inputs.optional_records("housing", HOUSING_ALIASES))
    warn_of_couples(done.forecasts)
    territories, sizes = zip(
        *((one.territory, one.households.mean[one.start, -1]) for one in done.forecasts), strict=True
    )
    order = leading(len(territories), sizes)
    chosen = [
        done.forecasts[at] for at in charted(territories, settings["chart_territories"], _CHARTED, sizes)
    ]
    listed = chosen if settings["chart_territories"] else [done.forecasts[at] for at in order]
    decided: dict[str, object] = {
        "to_year": done.to_year,
        "backtest_from": done.backtests[0].origin if done.backtests else None,
    }
    if len(models) == 1:
        decided |= {"base_year": models[0].history.base_year, "age_correlation": models[0].fit.correlation}
    if not inputs.has("tree") and not models[0].headship:
        decided["tree"] = (
            "1" if set(models[0].tree.positions) <= set(PAPER_POSITIONS) else msg("largest first")
        )
    return Report(
        msg("Household forecast to {year}", year=done.to_year),
        findings=summary.findings(done, chosen[0]),
        assumptions=summary.assumptions(done, chosen[0]),
        headlines=summary.headlines(done, listed),
        charts=charts.summary_charts(chosen[0]),
        method=summary.method(done, chosen[0]),
        explore=explore(done, order),
        publications=publications(done, order),
        galleries=charts.galleries(done, chosen),
        tables=tables.main_tables(done),
        details=lambda: tables.detail_tables(done),
        checks=checks(done),
        decided=decided,
    )


def _read(inputs: Inputs) -> tuple[Table, Table, list[Model]]:
    """The persons or the heads, the population, and a model for each territory."""
    if source := headship_sheet(inputs):
        return headship_for(source, inputs.table("population", HEADSHIP_POPULATION), inputs.settings)
    persons, population = inputs.table("persons", PERSONS), inputs.table("population", POPULATION)
    models = persons_models(persons, inputs, inputs.settings)
    if inputs.is_example("population"):
        _require_example_place(models)
    if inputs.settings["private_share"] is not None:
        note(msg("private_share is not used: the sheet persons says who lives in institutions."))
    return persons, population, models


def _require_example_place(models: Sequence[Model]) -> None:
    """The example's population may serve the example's persons, regrouped or retouched, and no others."""
    for history in (model.history for model in models):
        expected = example.single_ages(history.years[-1:]).sum()
        if not math.isclose(history.population[-1].sum(), expected, rel_tol=_RETOUCHED):
            raise InputError(
                msg("The persons are your own, but the sheet population still holds the template's example."),
                msg(
                    "Put your future population there; the population template makes one. "
                    "For the shares alone, use HP_SHARES."
                ),
                "population!A1",
            )


KIND = Kind(
    name="positions",
    title=msg("Households by position"),
    purpose=(
        msg(
            "Forecasts households by type (living alone, couples, lone parents), with intervals. It "
            "projects the share of each age and sex in each household position, and applies it to a future "
            "population."
        )
    ),
    inputs=(
        PERSONS_SHEET,
        POPULATION_SHEET,
        HEADSHIP_SHEET,
        HOUSING_SHEET,
        SHARES_SHEET,
        TREE_SHEET,
        WEIGHTS_SHEET,
    ),
    settings=(
        Setting("to_year", "year", None, msg("The last year to project. If blank, the population's last.")),
        *SIMULATION_SETTINGS,
        *MODEL_SETTINGS,
        PRIVATE_SHARE,
        replace(BACKTEST_FROM, formerly=("last_fit_year",)),
        CHART_TERRITORIES,
    ),
    run=run,
    brief=True,
    basic=("household_trend", "chart_territories"),
    headings={
        "tree": msg("Positions"),
        "base_year": msg("The fit and its errors"),
        "household_trend": msg("Assumptions"),
        "backtest_from": msg("Results"),
    },
    formulas=(
        Formula("HP_HOUSEHOLDS", ("persons", "population", 2030)),
        Formula("HP_ERRORS", ("persons",)),
    ),
)
