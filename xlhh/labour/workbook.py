"""The labour template and its run."""

from __future__ import annotations

import numpy as np

from xlhh.labour import example
from xlhh.labour.inputs.actives import RATES_OR_ACTIVES, as_it_bears, as_rates
from xlhh.labour.inputs.base_year import read_rates
from xlhh.labour.inputs.curves import read_age_groups
from xlhh.labour.inputs.policies import COLUMNS, POLICY_ALIASES
from xlhh.labour.inputs.population import POPULATIONS
from xlhh.labour.inputs.rates import CURVES
from xlhh.labour.inputs.references import REFERENCES
from xlhh.labour.inputs.scenarios import SCENARIO_ALIASES
from xlhh.labour.inputs.unemployment import UNEMPLOYMENT
from xlhh.labour.options import METHOD, SCENARIO_SETTINGS, TEMPLATE_SETTINGS
from xlhh.labour.report import basis, brief, summary, tables
from xlhh.labour.report.charts import Charts
from xlhh.labour.report.checks import checks
from xlhh.labour.study.run import Study, study, with_intervals, with_unemployment
from xlhh.messages import msg
from xlhh.notices import collect_warnings, pass_on
from xlhh.sheets.choose import CHART_TERRITORIES, charted, leading
from xlhh.sheets.kind import Formula, Inputs, InputSheet, Kind, header_only
from xlhh.sheets.report import Report

_CHARTED = 8

RATES_SHEET = InputSheet(
    "rates",
    msg(
        "Activity rates by year, sex and age, and territory if several: single ages or any age groups, in "
        "percent or as fractions. One year will do; ten or more show trends. Numbers of actives will do "
        "too, if the population sheet has the same years."
    ),
    example.rates,
    example.RATES_SOURCE,
    published={"year": 2009},
)
SCENARIOS_SHEET = InputSheet(
    "Scenarios",
    msg(
        "A row for each scenario, the main one first; add your own. method: the recommended forecast, or the "
        "paper's. percentile: 80 puts the rates high among the forecast's paths, 20 low. population: a "
        "scenario of the population sheet. The other columns are the paper's assumptions, which the manual "
        "explains: later entry of the young, a reference that men converge to, and women's ratio to men."
    ),
    example.scenarios,
    choices={setting.name: setting.choices for setting in (METHOD, *SCENARIO_SETTINGS) if setting.choices},
    published=True,
    reusable=True,
)
REFERENCES_SHEET = InputSheet(
    "references",
    msg(
        "Only for scenarios that converge to another territory: its men's activity rates by age. A year is "
        "optional. Those given are from OECD labour force statistics: 2006-2009, or the years named."
    ),
    example.references,
    required=False,
    published=True,
    reusable=True,
)
POPULATION_SHEET = InputSheet(
    "population",
    msg(
        "For numbers of actives: the mean population of every year from the base year, by sex and age, for "
        "the territories and any provinces. With a scenario column, each scenario can have its own. Past "
        "years alone are carried on by cohort-change ratios. Clear "
        "the rows to project the rates alone."
    ),
    example.population,
    example.GENERATED,
    required=False,
    goes_with="rates",
)
PROVINCES_SHEET = InputSheet(
    "provinces",
    msg(
        "The provinces' activity rates in the base year. Their age groups may be coarser than the region's. "
        "Clear the rows if you have no provinces."
    ),
    example.provinces,
    example.GENERATED,
    required=False,
    goes_with="rates",
)
ASSUMPTIONS_SHEET = InputSheet(
    "assumptions",
    msg(
        "Reforms and targets. A row gives either the legal retirement_age in a year, starting with today's, "
        "or the rate that an age group reaches in a year, such as 55-64 and 75%. A blank scenario, territory "
        "or sex means all."
    ),
    header_only(*COLUMNS),
    required=False,
)
UNEMPLOYMENT_SHEET = InputSheet(
    "unemployment",
    msg(
        "For employment: the unemployment rate that you assume in some years. Other years lie on straight "
        "lines. Fill in scenario, territory, sex and age in every row, or leave that column blank."
    ),
    header_only("scenario", "territory", "year", "sex", "age", "rate"),
    required=False,
    schema=UNEMPLOYMENT,
)


def compute(inputs: Inputs) -> Study:
    """Read the sheets and project, without intervals."""
    population = inputs.optional_table("population", POPULATIONS)
    with collect_warnings() as said:
        rates = as_rates(inputs.table("rates", RATES_OR_ACTIVES), population)
    provinces = inputs.optional_table("provinces", CURVES)
    done = study(
        read_rates(rates, inputs.settings),
        inputs.records("Scenarios", SCENARIO_ALIASES),
        inputs.optional_table("references", REFERENCES),
        population,
        as_rates(provinces, population) if provinces and provinces.has("year") else provinces,
        inputs.settings,
        inputs.optional_records("assumptions", POLICY_ALIASES),
    )
    done = with_unemployment(done, inputs.optional_table("unemployment", UNEMPLOYMENT))
    # Last, since a download's many remarks would push the assumptions' off the summary.
    pass_on(as_it_bears(notice, rates, int(done.years[0])) for notice in said)
    return done


def run(inputs: Inputs) -> Report:
    """Project every scenario, and tabulate and draw the results."""
    settings = inputs.settings
    done = with_intervals(compute(inputs), settings["paths"], settings["seed"])
    groups = read_age_groups(settings, done.ages) or tables.default_groups(done)
    chosen, provinces = _charted(done, settings["chart_territories"])
    charts, main = Charts(done), chosen[0]
    decided = {"base_year": done.years[0], "to_year": done.years[-1], "first_age": done.ages[0]}
    decided |= {"convergence_year": done.convergence_year} if done.provinces else {}
    return Report(
        summary.title(done, main),
        summary.findings(done, main),
        summary.headlines(done, main),
        charts.summary(main),
        charts.galleries(chosen, provinces),
        (tables.brief_tables if inputs.brief else tables.tables)(done, groups),
        checks(done, settings["group_weights"] == "population"),
        {name: int(value) for name, value in decided.items()},
        assumptions=basis.assumptions(done, main),
        method=basis.method(done, main),
        explore=brief.explore(done, main),
        publications=brief.publications(done, groups, main),
    )


def _charted(done: Study, wanted: str | None) -> tuple[list[int], list[int]]:
    """The territories to draw, the region first, and the provinces that the setting names."""
    own = done.territories.names
    named = charted([*own, *(done.provinces.names if done.provinces else ())], wanted, 0)
    largest = leading(len(own), np.nansum(done.territories.people[0, :, 0], axis=(1, 2)))
    default = list(dict.fromkeys([largest[0] if done.region is None else done.region, *largest]))[:_CHARTED]
    return [p for p in named if p < len(own)] or default, [p - len(own) for p in named if p >= len(own)]


KIND = Kind(
    name="labour",
    title=msg("Labour force"),
    purpose=msg(
        "Forecasts activity rates by sex and age, with intervals, scenarios and pension reforms, for a "
        "region and its provinces, and applies them to projected populations to give the labour force."
    ),
    inputs=(
        RATES_SHEET,
        POPULATION_SHEET,
        PROVINCES_SHEET,
        SCENARIOS_SHEET,
        ASSUMPTIONS_SHEET,
        UNEMPLOYMENT_SHEET,
        REFERENCES_SHEET,
    ),
    settings=(*TEMPLATE_SETTINGS, CHART_TERRITORIES),
    run=run,
    brief=True,
    basic=("convergence_year", "age_groups"),
    headings={
        "to_year": msg("Years"),
        "retirement_effect": msg("Forecast"),
        "retirement_age": msg("Curves"),
        "region": msg("Provinces"),
        "group_weights": msg("Tables and charts"),
    },
    formulas=(
        Formula("LF_FORECAST", ("rates", 2012)),
        Formula("LF_PROBABILITIES", ("references",)),
        Formula("LF_PROJECT", ("rates", 2010)),
        Formula("LF_BACKTEST", ("rates", 2004)),
    ),
)
