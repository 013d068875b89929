"""The outlook template and its run."""

from __future__ import annotations

from dataclasses import replace

from xlhh.labour import workbook as labour
from xlhh.labour.options import CONVERGENCE_YEAR, PROJECTION_SETTINGS
from xlhh.labour.report.limits import limit_checks
from xlhh.outlook import example
from xlhh.outlook.inputs.sizes import PRIVATE_SHARE
from xlhh.outlook.model.indicators import VITAL
from xlhh.outlook.report import charts as figures
from xlhh.outlook.report import summary as briefing
from xlhh.outlook.report import tables as results
from xlhh.outlook.study import Outlook, read_chain, simulate
from xlhh.population import options as population_options
from xlhh.population import workbook as population
from xlhh.population.report import checks as population_checks
from xlhh.positions import options as positions_options
from xlhh.positions import workbook as positions
from xlhh.settings import LEVEL, PATHS, SEED, Setting
from xlhh.sheets.choose import CHART_TERRITORIES, charted
from xlhh.sheets.kind import Inputs, InputSheet, Kind
from xlhh.sheets.report import Check, Report
from xlhh.sizes import workbook as sizes
from xlhh.sizes.options import FORECAST_SETTINGS, OPEN_SIZE

_CHARTED = 13
_GENERAL = (
    Setting(
        "region",
        "text",
        None,
        "The region's name, as the sheets have it. The population's other territories are its provinces.",
    ),
    Setting(
        "base_year",
        "year",
        None,
        "The year to start from. If blank, the population's latest, or a ready-made projection's first.",
    ),
    Setting(
        "to_year",
        "year",
        None,
        f"The last year. If blank, {population_options.DEFAULT_HORIZON} years after the start, "
        "or a ready-made projection's last.",
    ),
    LEVEL,
    PATHS,
    SEED,
    CHART_TERRITORIES,
)
_SUBJECTS = {
    "Population": (
        population_options.METHOD,
        *(one for one in population_options.MODEL_SETTINGS if one != population_options.TOTAL_NAME),
    ),
    "Labour force": (CONVERGENCE_YEAR, *PROJECTION_SETTINGS),
    "Households by position": positions_options.MODEL_SETTINGS,
    "Households by size": (OPEN_SIZE, PRIVATE_SHARE, *FORECAST_SETTINGS),
}
_OWN = {
    heading: [setting for setting in settings if setting.name not in {s.name for s in _GENERAL}]
    for heading, settings in _SUBJECTS.items()
}
_HELP = {
    "population": "Persons on 1 January by province, year, sex and age, from 0; the latest year is the "
    "start. One territory will do. For a ready-made projection, give all its years and clear mortality and "
    "fertility.",
    "rates": "For the labour force: the region's activity rates by year, sex and age.",
    "Scenarios": "A row for each scenario, the main one first. population names a migration scenario: "
    "baseline, one of the migration sheet's, or low, medium or high from the immigrants. The other columns "
    "are the assumptions about activity, as in the labour template.",
    "persons": "For households by type: persons by year, sex, age group and household position, for the "
    "region or its provinces. At least 3 years.",
    "households": "For households by size: households by year and size, for the region, its provinces or "
    "both.",
}


def run(inputs: Inputs) -> Report:
    """Fit every subject that is filled in, and run the paths through them."""
    settings, chain = inputs.settings, read_chain(inputs)
    geography, years = chain.people.geography, chain.people.years
    chosen = charted(geography.territories, settings["chart_territories"], _CHARTED)
    outlook = simulate(chain, settings["paths"], settings["level"])
    decided: dict[str, object] = {"region": geography.region, "base_year": years[0], "to_year": years[-1]}
    return Report(
        f"Outlook for {geography.region}, {years[0]}-{years[-1]}",
        briefing.findings(outlook),
        briefing.tables(outlook),
        figures.briefing_charts(outlook),
        figures.galleries(outlook, chosen),
        results.tables(outlook),
        [
            *outlook.checks,
            *_population_checks(outlook),
            *(limit_checks(chain.labour.projection) if chain.labour else ()),
        ],
        decided | ({"open_size": chain.sizes.members[-1]} if chain.sizes else {}),
        briefing=True,
    )


def _population_checks(outlook: Outlook) -> list[Check]:
    vital = outlook.blocks[VITAL].summary.median if VITAL in outlook.blocks else None
    return population_checks.limit_checks(outlook.persons, outlook.persons.sum(axis=(-2, -1)), vital)


def _adopt(sheet: InputSheet) -> InputSheet:
    """A subject's sheet with this template's example. Only the population is required."""
    sheet = replace(sheet, help=_HELP.get(sheet.name, sheet.help), required=sheet.name == "population")
    if sheet.name not in example.SHEETS:
        return replace(sheet, goes_with=None)
    return replace(
        sheet,
        example=lambda: example.sheets()[sheet.name],
        source=example.SOURCE,
        goes_with=None if sheet.name == "population" else "population",
    )


KIND = Kind(
    name="outlook",
    title="Regional outlook",
    purpose=(
        "One run gives the population, the labour force and the households of a region and its provinces, "
        "consistent with one another, scenario by scenario and with intervals. Clear the sheet rates, "
        "persons or households to leave that subject out."
    ),
    inputs=tuple(
        map(
            _adopt,
            (
                *population.SHEETS,
                labour.SCENARIOS_SHEET,
                labour.RATES_SHEET,
                labour.PROVINCES_SHEET,
                labour.REFERENCES_SHEET,
                positions.PERSONS_SHEET,
                positions.SHARES_SHEET,
                positions.TREE_SHEET,
                positions.WEIGHTS_SHEET,
                sizes.KIND.inputs[0],
            ),
        )
    ),
    settings=(*_GENERAL, *(setting for settings in _OWN.values() for setting in settings)),
    headings={settings[0].name: heading for heading, settings in _OWN.items()},
    run=run,
    example_settings={"paths": 200},
)
