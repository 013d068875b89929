"""The sizes template and its run."""

from __future__ import annotations

from xlhh.messages import msg
from xlhh.settings import LEVEL
from xlhh.sheets.choose import CHART_TERRITORIES
from xlhh.sheets.kind import Formula, Inputs, InputSheet, Kind, header_only
from xlhh.sheets.report import Report
from xlhh.sizes import example, options
from xlhh.sizes.inputs.bounds import BOUND_ALIASES
from xlhh.sizes.inputs.convergence import TERRITORY_ALIASES
from xlhh.sizes.inputs.hierarchy import HIERARCHY_ALIASES
from xlhh.sizes.inputs.households import HOUSEHOLDS
from xlhh.sizes.inputs.totals import totals_schema
from xlhh.sizes.report import charts, summary, tables
from xlhh.sizes.report.checks import checks, warn_of_runaway
from xlhh.sizes.report.counts import count
from xlhh.sizes.report.findings import findings
from xlhh.sizes.report.overview import overview
from xlhh.sizes.report.publications import explore, publications
from xlhh.sizes.study import study

_CHARTED, _CHARTED_IN_BRIEF = 30, 8


def run(inputs: Inputs) -> Report:
    """Fit, forecast, back-test and draw."""
    settings = inputs.settings
    totals = inputs.optional_table("totals", totals_schema(settings))
    done = study(
        inputs.table("households", HOUSEHOLDS),
        inputs.optional_records("territories", TERRITORY_ALIASES),
        inputs.optional_records("bounds", BOUND_ALIASES),
        settings,
    )
    if not inputs.brief:  # Brief results do not give these models' forecasts.
        for model, curves in done.curves.items():
            warn_of_runaway(model, done.history, done.sizes, done.years, curves.shares(done.years))
    counts = count(done, totals, inputs.optional_records("hierarchy", HIERARCHY_ALIASES), settings)
    view = overview(done, settings["chart_territories"])
    chosen = (
        view.own
        if settings["chart_territories"]
        else view.own[: _CHARTED_IN_BRIEF if inputs.brief else _CHARTED]
    )
    return Report(
        msg("Household-size forecast to {year}", year=int(done.years[-1])),
        findings=findings(done, view, counts),
        assumptions=summary.assumptions(done, view),
        headlines=[summary.headline(view)],
        charts=charts.summary_charts(view),
        method=summary.method(done, inputs.brief),
        explore=explore(view),
        publications=publications(view, counts),
        galleries=[charts.forecast_gallery(view, chosen)],
        tables=tables.main_tables(done),
        details=lambda: [
            *charts.model_galleries(done, chosen),
            *([counts.table(done)] if counts else []),
            *tables.detail_tables(done),
        ],
        checks=[*checks(done), *(counts.checks() if counts else [])],
        decided={
            "to_year": int(done.years[-1]),
            "backtest_from": int(done.backtest.origins[0]) if done.backtest else None,
            "open_size": done.members[-1],
        },
    )


KIND = Kind(
    name="sizes",
    title=msg("Households by size"),
    purpose=(
        msg(
            "Forecasts the shares of households with 1, 2, 3 and more members, for one territory or many, "
            "with intervals and a test on your own past years. The HOR and I-HOR models are fitted beside "
            "it, and I-HOR-C if you expect the territories to converge."
        )
    ),
    inputs=(
        InputSheet(
            "households",
            msg(
                "Households by year and size, and territory if several: counts, percent or fractions. "
                "Years may be missing, and series may differ in length. Each needs at least 2 years, and "
                "3 for I-HOR."
            ),
            example.households,
            example.SOURCE,
            published={"territory": "Spain"},
            schema=HOUSEHOLDS,
        ),
        InputSheet(
            "territories",
            msg(
                "For convergence, any of these: each territory's weight, a group that converges by itself, "
                "and the territory or shares that the group converges to."
            ),
            header_only("territory", "weight", "group", "converge_to"),
            required=False,
        ),
        InputSheet(
            "bounds",
            msg(
                "What you know of the future: the least or the most that a size's share can be, such as "
                "12%, in a year or in years such as 2030-2040. A blank territory means every one."
            ),
            header_only("territory", "year", "size", "lower", "upper"),
            required=False,
        ),
        InputSheet(
            "totals",
            msg(
                "For numbers of households: total households by territory and year. If you have the "
                "population in private households instead, change the last header to population."
            ),
            header_only("territory", "year", "households"),
            required=False,
        ),
        InputSheet(
            "hierarchy",
            msg(
                "For nested territories, with totals: the parent of each, such as a province's region. "
                "The parts' households then sum to their parent's, size by size."
            ),
            header_only("territory", "parent"),
            required=False,
        ),
    ),
    settings=(
        options.TO_YEAR,
        LEVEL,
        options.CONVERGENCE_YEAR,
        options.EPSILON,
        *options.CONVERGENCE_SETTINGS,
        options.FORECAST_CONVERGES,
        options.BACKTEST_FROM,
        *options.FIT_SETTINGS,
        options.POOL_TERRITORIES,
        options.OPEN_SIZE,
        options.TOTALS_ARE,
        CHART_TERRITORIES,
    ),
    run=run,
    basic=("convergence_year", "chart_territories"),
    brief=True,
    headings={
        "epsilon": msg("Convergence"),
        "backtest_from": msg("Fitting and testing"),
        "open_size": msg("Mean size and totals"),
    },
    example_settings={"convergence_year": 2050},
    formulas=(
        Formula("IHOR_FIT", ("households",)),
        Formula("HH_FORECAST", ("households", 2025)),
        Formula("IHORC_FIT", ("households", 2050)),
        Formula("HH_BACKTEST", ("households", 2008)),
    ),
)
