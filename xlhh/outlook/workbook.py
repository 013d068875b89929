"""The outlook template and its run."""

from __future__ import annotations

from dataclasses import replace

from xlhh.labour import workbook as labour
from xlhh.messages import msg
from xlhh.notices import collect_warnings, pass_on
from xlhh.outlook import example
from xlhh.outlook.inputs.plans import PLAN_COLUMNS
from xlhh.outlook.options import HEADINGS, SETTINGS
from xlhh.outlook.report import charts, tables
from xlhh.outlook.report.assumptions import assumptions, method
from xlhh.outlook.report.checks import checks
from xlhh.outlook.report.findings import findings
from xlhh.outlook.report.headlines import headlines
from xlhh.outlook.report.publications import explore, publications
from xlhh.outlook.study import read_chain, simulate
from xlhh.population import workbook as population
from xlhh.positions import workbook as positions
from xlhh.sheets.choose import charted
from xlhh.sheets.kind import Inputs, InputSheet, Kind, header_only
from xlhh.sheets.report import Report
from xlhh.sizes import workbook as sizes

_CHARTED, _CHARTED_IN_BRIEF = 13, 9
_HELP = {
    "population": msg(
        "Persons on 1 January by province, year, sex and age, from 0; the latest year is the "
        "start. One territory will do. For a ready-made projection, give all its years and clear mortality "
        "and fertility. With past years alone, cohort-change ratios carry it on."
    ),
    "rates": msg("For the labour force: the region's activity rates by year, sex and age."),
    "Scenarios": msg(
        "A row for each scenario, the main one first. population names one of its scenarios: "
        "baseline, one of the migration sheet's, or low, medium or high from the immigrants. The other "
        "columns are the assumptions about activity, as in the labour template."
    ),
    "persons": msg(
        "For households by type: persons by year, sex, age group and household position, for the "
        "region or its provinces. One census will do."
    ),
    "households": msg(
        "For households by size: households by year and size, for the region, its provinces or both."
    ),
}
_PLANS_SHEET = InputSheet(
    "plans",
    msg(
        "To see who would live here under a plan: name it, and give one figure a row. dwellings, jobs and "
        "population are stocks on 1 January, reached on a straight line; add the first year's stock if you "
        "know it. new_dwellings and new_jobs are all that is added in a year, or in each of years such as "
        "2026-2030. A blank territory is the region. After the plan, migration returns to the trend."
    ),
    header_only(*PLAN_COLUMNS),
)
_COMMUTING_SHEET = InputSheet(
    "commuting",
    msg(
        "For jobs: employed residents for each job in the territory, such as 1.1 where more commute out than "
        "in. A blank territory or year means every one."
    ),
    header_only("territory", "year", "ratio"),
)


def run(inputs: Inputs) -> Report:
    """Fit every subject that is filled in, and run the paths through them."""
    settings = inputs.settings
    with collect_warnings() as said:
        chain = read_chain(inputs)
    geography, years = chain.people.geography, chain.people.years
    sizes = geography.with_region(chain.people.start.sum(axis=(1, 2))[None])[0]
    most = _CHARTED_IN_BRIEF if inputs.brief else _CHARTED
    chosen = charted(geography.territories, settings["chart_territories"], most, sizes)
    outlook = simulate(chain, settings["paths"], settings["level"])
    pass_on(said)  # After the run's own, so that a plan beyond all experience heads the warnings.
    decided: dict[str, object] = {"region": geography.region, "base_year": years[0], "to_year": years[-1]}
    return Report(
        msg("Outlook for {region}, {first}-{last}", region=geography.region, first=years[0], last=years[-1]),
        findings=findings(outlook),
        assumptions=assumptions(outlook),
        headlines=headlines(outlook),
        charts=charts.briefing_charts(outlook),
        method=method(outlook),
        explore=explore(outlook),
        publications=publications(outlook),
        galleries=charts.galleries(outlook, chosen),
        tables=tables.main_tables(outlook),
        details=lambda: tables.detail_tables(outlook),
        checks=checks(outlook),
        decided=decided | ({"open_size": chain.sizes.members[-1]} if chain.sizes else {}),
        briefing=True,
    )


def _adopt(sheet: InputSheet) -> InputSheet:
    """A subject's sheet with this template's example. Only the population is required."""
    sheet = replace(sheet, help=_HELP.get(sheet.name, sheet.help), required=sheet.name == "population")
    if sheet.name == "references":  # The built-in ones serve, and few outlooks use any.
        sheet = replace(sheet, example=header_only("territory", "sex", "age", "rate"), source="")
    if sheet.name not in example.SHEETS:
        return replace(sheet, goes_with=None)
    return replace(
        sheet,
        example=lambda: example.sheet(sheet.name),
        source=example.SOURCE,
        goes_with=None if sheet.name == "population" else "population",
    )


KIND = Kind(
    name="outlook",
    title=msg("Regional outlook"),
    purpose=msg(
        "One run gives the population, the labour force and the households of a region and its provinces, "
        "consistent with one another, scenario by scenario and with intervals. The sheet plans asks "
        "who would live there if certain homes were built or jobs created. Clear the sheet rates, "
        "persons or households to leave that subject out."
    ),
    inputs=tuple(
        map(
            _adopt,
            (
                *population.SHEETS,
                labour.SCENARIOS_SHEET,
                _PLANS_SHEET,
                labour.RATES_SHEET,
                labour.PROVINCES_SHEET,
                labour.ASSUMPTIONS_SHEET,
                labour.REFERENCES_SHEET,
                labour.UNEMPLOYMENT_SHEET,
                _COMMUTING_SHEET,
                positions.PERSONS_SHEET,
                positions.HEADSHIP_SHEET,
                positions.SHARES_SHEET,
                positions.TREE_SHEET,
                positions.WEIGHTS_SHEET,
                sizes.KIND.inputs[0],
                positions.HOUSING_SHEET,
            ),
        )
    ),
    settings=SETTINGS,
    headings=HEADINGS,
    run=run,
    basic=("method", "chart_territories"),
    brief=True,
    example_settings={"paths": 200},
)
