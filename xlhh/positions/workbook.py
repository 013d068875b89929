"""The positions template and its run."""

from __future__ import annotations

import math
from collections.abc import Sequence

from xlhh.errors import InputError
from xlhh.positions import example
from xlhh.positions.inputs.aliases import PAPER_POSITIONS
from xlhh.positions.inputs.own_shares import SHARES
from xlhh.positions.inputs.persons import PERSONS
from xlhh.positions.inputs.population import POPULATION
from xlhh.positions.model.shares import Model, fit_models
from xlhh.positions.options import MODEL_SETTINGS, SIMULATION_SETTINGS
from xlhh.positions.report import charts as figures
from xlhh.positions.report import tables as results
from xlhh.positions.report.checks import checks, warn_of_couples
from xlhh.positions.study import HELD_OUT, study
from xlhh.settings import Setting
from xlhh.sheets.choose import CHART_TERRITORIES, charted
from xlhh.sheets.kind import Formula, Inputs, InputSheet, Kind, header_only
from xlhh.sheets.report import Report

_CHARTED = 3
_RETOUCHED = 0.002

PERSONS_SHEET = InputSheet(
    "persons",
    "Persons by year, sex, age group and household position, and territory if several: a column a position, "
    "or a position column. At least 3 years. For the headship-rate method, use two positions, head and "
    "not_head.",
    example.persons,
    example.SOURCE,
)
POPULATION_SHEET = InputSheet(
    "population",
    "The future population by year, sex and age, in the persons' age groups or finer, and in their unit. "
    "With a path column, as from POP_PATHS, the intervals include its uncertainty.",
    example.population,
    example.SOURCE,
)
SHARES_SHEET = InputSheet(
    "shares",
    "If you forecast the shares by other means: those of some later years. The errors are drawn around them.",
    header_only("year", "sex", "age", "position", "share"),
    required=False,
)
TREE_SHEET = InputSheet(
    "tree",
    "For a hierarchy of your own: a row a split, with its name and its two sides. A side is a position or "
    "another split.",
    header_only("split", "first", "second"),
    required=False,
)
WEIGHTS_SHEET = InputSheet(
    "weights",
    "For positions of your own, or to change a built-in rule. weight is the households per person (0 to 1), "
    "or couple, or institution. type names the household; write two, as in men | women, to split it by sex.",
    header_only("position", "weight", "type"),
    required=False,
)


def run(inputs: Inputs) -> Report:
    """Fit, simulate, back-test and draw."""
    settings = inputs.settings
    persons, population = inputs.table("persons", PERSONS), inputs.table("population", POPULATION)
    models = fit_models(
        persons,
        settings,
        inputs.optional_records("tree"),
        inputs.optional_records("weights"),
        inputs.optional_table("shares", SHARES),
    )
    if inputs.is_example("population"):
        _require_example_place(models)
    done = study(models, population, settings)
    warn_of_couples(done.forecasts)
    territories = [one.territory for one in done.forecasts]
    chosen = [
        done.forecasts[index] for index in charted(territories, settings["chart_territories"], _CHARTED)
    ]
    decided: dict[str, object] = {"to_year": done.to_year, "last_fit_year": done.last_fit_year}
    if len(models) == 1:
        decided |= {"base_year": models[0].history.base_year, "age_correlation": models[0].fit.correlation}
    if not inputs.has("tree"):
        decided["tree"] = "1" if set(models[0].tree.positions) <= set(PAPER_POSITIONS) else "largest first"
    return Report(
        "Household forecast by position",
        results.findings(done, chosen[0]),
        results.headlines(done, chosen if settings["chart_territories"] else done.forecasts),
        figures.summary_charts(done, chosen[0]),
        figures.galleries(done, chosen),
        results.tables(done),
        checks(done),
        decided,
    )


def _require_example_place(models: Sequence[Model]) -> None:
    """The example's population may serve the example's persons, regrouped or retouched, and no others."""
    for history in (model.history for model in models):
        expected = example.single_ages(history.years[-1:]).sum()
        if not math.isclose(history.population[-1].sum(), expected, rel_tol=_RETOUCHED):
            raise InputError(
                "The persons are your own, but the sheet population still holds the template's example.",
                "Put your future population there; the population template makes one. "
                "For the shares alone, use HP_SHARES.",
                "population!A1",
            )


KIND = Kind(
    name="positions",
    title="Households by position",
    purpose=(
        "Forecasts households by type (living alone, couples, lone parents), with intervals. It projects the "
        "share of each age and sex in each household position, and applies it to a future population."
    ),
    inputs=(PERSONS_SHEET, POPULATION_SHEET, SHARES_SHEET, TREE_SHEET, WEIGHTS_SHEET),
    settings=(
        Setting("to_year", "year", None, "The last year to project. If blank, the population's last."),
        *SIMULATION_SETTINGS,
        *MODEL_SETTINGS,
        Setting(
            "last_fit_year",
            "year",
            None,
            f"The back-test fits up to this year. If blank, {HELD_OUT} years before the base year.",
        ),
        CHART_TERRITORIES,
    ),
    run=run,
    headings={
        "tree": "Positions",
        "base_year": "The fit and its errors",
        "trend_years": "Assumptions",
        "last_fit_year": "Results",
    },
    formulas=(
        Formula("HP_HOUSEHOLDS", ("persons", "population", 2030)),
        Formula("HP_ERRORS", ("persons",)),
    ),
)
