"""The labour template and its run."""

from __future__ import annotations

from xlhh.labour import example
from xlhh.labour.inputs.base_year import read_rates
from xlhh.labour.inputs.curves import read_age_groups
from xlhh.labour.inputs.population import POPULATIONS
from xlhh.labour.inputs.rates import CURVES, RATES
from xlhh.labour.inputs.references import REFERENCES
from xlhh.labour.inputs.scenarios import SCENARIO_ALIASES
from xlhh.labour.options import SCENARIO_SETTINGS, TEMPLATE_SETTINGS
from xlhh.labour.report import summary, tables
from xlhh.labour.report.charts import Charts
from xlhh.labour.report.checks import checks
from xlhh.labour.study.run import Study, study
from xlhh.messages import msg
from xlhh.sheets.choose import CHART_TERRITORIES, charted
from xlhh.sheets.kind import Formula, Inputs, InputSheet, Kind
from xlhh.sheets.report import Report

_CHARTED = 8

RATES_SHEET = InputSheet(
    "rates",
    msg(
        "Activity rates by year, sex and age, and territory if several: single ages or any age groups, in "
        "percent or as fractions. One year will do; with 15 or more, women follow the trend across "
        "generations."
    ),
    example.rates,
    example.RATES_SOURCE,
    published={"year": 2009},
)
SCENARIOS_SHEET = InputSheet(
    "Scenarios",
    msg(
        "A row for each scenario, the main one first; add your own. entry_delay: the young enter later for "
        "3 more years, by delay_years (blank: as in the last 3), then keep that or return by return_year. "
        "entry_territory, exit_territory: the reference whose probabilities men reach in the convergence "
        "year (blank: constant). women: their ratio to men follows its trend, is carried by each "
        "generation, or is unchanged. parity_generation: the year of birth from which it is 1. population: "
        "a scenario of the population sheet. catch_up: men close only this share of the gap to a reference, "
        "where it is more active. ratio_limits: no lets women's ratio fall below the base year's. On your "
        "own rates, rows that you leave as they are give way to general scenarios."
    ),
    example.scenarios,
    example.SCENARIOS_SOURCE,
    choices={setting.name: setting.choices for setting in SCENARIO_SETTINGS if setting.choices},
    published=True,
    reusable=True,
)
REFERENCES_SHEET = InputSheet(
    "references",
    msg("Men's activity rates by age in the territories that scenarios converge to. A year is optional."),
    example.references,
    example.REFERENCES_SOURCE,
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


def compute(inputs: Inputs) -> Study:
    """Read the sheets and project."""
    survey = read_rates(inputs.table("rates", RATES), inputs.settings)
    return study(
        survey,
        inputs.records("Scenarios", SCENARIO_ALIASES),
        inputs.optional_table("references", REFERENCES),
        inputs.optional_table("population", POPULATIONS),
        inputs.optional_table("provinces", CURVES),
        inputs.settings,
    )


def run(inputs: Inputs) -> Report:
    """Project every scenario, and tabulate and draw the results."""
    done, settings = compute(inputs), inputs.settings
    groups = read_age_groups(settings, done.ages) or tables.default_groups(done)
    chosen, provinces = _charted(done, settings["chart_territories"])
    charts = Charts(done)
    decided = {"base_year": done.years[0], "to_year": done.years[-1], "first_age": done.ages[0]}
    decided |= {"convergence_year": done.convergence_year} if done.provinces else {}
    return Report(
        msg("Labour-force projection"),
        summary.findings(done, chosen[0]),
        [summary.headline(done, chosen[0])],
        charts.summary(chosen[0]),
        charts.galleries(chosen, provinces),
        tables.tables(done, groups),
        checks(done, settings["group_weights"] == "population"),
        {name: int(value) for name, value in decided.items()},
    )


def _charted(done: Study, wanted: str | None) -> tuple[list[int], list[int]]:
    """The territories to draw, the region first, and the provinces that the setting names."""
    own = done.territories.names
    named = charted([*own, *(done.provinces.names if done.provinces else ())], wanted, 0)
    default = list(dict.fromkeys([done.region or 0, *range(len(own))]))[:_CHARTED]
    return [p for p in named if p < len(own)] or default, [p - len(own) for p in named if p >= len(own)]


KIND = Kind(
    name="labour",
    title=msg("Labour force"),
    purpose=msg(
        "Projects activity rates by sex and age under several scenarios, for a region and its provinces, "
        "and applies them to projected populations to give the labour force."
    ),
    inputs=(RATES_SHEET, SCENARIOS_SHEET, REFERENCES_SHEET, POPULATION_SHEET, PROVINCES_SHEET),
    settings=(*TEMPLATE_SETTINGS, CHART_TERRITORIES),
    run=run,
    basic=("convergence_year", "age_groups"),
    headings={
        "to_year": msg("Years"),
        "retirement_age": msg("Curves"),
        "region": msg("Provinces"),
        "group_weights": msg("Tables and charts"),
    },
    formulas=(
        Formula("LF_PROBABILITIES", ("references",)),
        Formula("LF_PROJECT", ("rates", 2010)),
        Formula("LF_BACKTEST", ("rates", 2004)),
    ),
)
