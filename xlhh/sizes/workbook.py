"""The sizes template and its run."""

from __future__ import annotations

from xlhh.messages import msg, sentences
from xlhh.notices import warn
from xlhh.settings import LEVEL, Settings
from xlhh.sheets.choose import CHART_TERRITORIES, charted
from xlhh.sheets.kind import Formula, Inputs, InputSheet, Kind, header_only
from xlhh.sheets.report import Check, Report, ResultTable
from xlhh.sizes import example, options
from xlhh.sizes.fits import household_counts, nested_counts
from xlhh.sizes.inputs.bounds import BOUND_ALIASES
from xlhh.sizes.inputs.convergence import TERRITORY_ALIASES
from xlhh.sizes.inputs.hierarchy import HIERARCHY_ALIASES
from xlhh.sizes.inputs.households import HOUSEHOLDS
from xlhh.sizes.inputs.totals import totals_schema
from xlhh.sizes.report import charts, summary, tables
from xlhh.sizes.report.checks import checks, warn_of_runaway
from xlhh.sizes.report.frames import counts_frame
from xlhh.sizes.study import Study, study
from xlhh.tables import Records, Table

_CHARTED = 30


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
    for model, curves in done.curves.items():
        warn_of_runaway(model, done.history, done.sizes, done.years, curves.shares(done.years))
    chosen = charted(done.history.territories, settings["chart_territories"], _CHARTED)
    first = [charts.fan_chart(done, index) for index in chosen[:2]]
    first += [charts.mean_size_chart(done, chosen), *charts.backtest_charts(done)]
    counts, sums = _counts(done, totals, inputs.optional_records("hierarchy", HIERARCHY_ALIASES), settings)
    return Report(
        msg("Household-size forecast"),
        summary.findings(done),
        [summary.headline(done, chosen)],
        first,
        charts.galleries(done, chosen),
        [*counts, *tables.tables(done)],
        [*checks(done), *sums],
        {
            "to_year": int(done.years[-1]),
            "backtest_from": int(done.backtest.origins[0]) if done.backtest else None,
            "open_size": done.members[-1],
        },
    )


def _counts(
    done: Study, totals: Table | None, hierarchy: Records | None, settings: Settings
) -> tuple[list[ResultTable], list[Check]]:
    """Numbers of households, from the observed shares and then the recommended forecast."""
    if totals is None:
        if hierarchy is not None:
            warn(msg("The hierarchy sheet is not used, because the totals sheet is empty."))
        return [], []
    given = (done.forecast.shares, done.history.territories, done.years, done.sizes, totals)
    title, note = (
        msg("Households by size: observed, then the recommended forecast"),
        msg("In the unit of the totals sheet."),
    )
    if hierarchy is None:
        frame = counts_frame(
            done.history.territories, done.years, done.sizes, household_counts(*given, settings)
        )
        return [ResultTable("Households", title, frame, note)], []
    nesting, counts = nested_counts(*given, hierarchy, settings)
    frame = counts_frame(nesting.territories, done.years, done.sizes, counts)
    note = sentences(note, msg("Parts are moved from their own shares so as to sum to their whole."))
    check = Check(msg("Households: parts sum to their whole, size by size"), nesting.largest_miss(counts))
    return [ResultTable("Households", title, frame, note)], [check]


KIND = Kind(
    name="sizes",
    title=msg("Households by size"),
    purpose=(
        msg(
            "Forecasts the shares of households with 1, 2, 3 and more members, for one territory or many, "
            "with "
            "intervals and a test on your own past years. The HOR and I-HOR models are fitted beside it, and "
            "I-HOR-C if you expect the territories to converge."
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
        ),
        InputSheet(
            "territories",
            msg(
                "For convergence, any of these: each territory's weight, a group that converges by itself, "
                "and "
                "the territory or shares that the group converges to."
            ),
            header_only("territory", "weight", "group", "converge_to"),
            required=False,
        ),
        InputSheet(
            "bounds",
            msg(
                "What you know of the future: the least or the most that a size's share can be, such as "
                "12%, in "
                "a year or in years such as 2030-2040. A blank territory means every one."
            ),
            header_only("territory", "year", "size", "lower", "upper"),
            required=False,
        ),
        InputSheet(
            "totals",
            msg(
                "For numbers of households: total households by territory and year. If you have the "
                "population "
                "in private households instead, change the last header to population."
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
    example_settings={"convergence_year": 2050},
    formulas=(
        Formula("IHOR_FIT", ("households",)),
        Formula("HH_FORECAST", ("households", 2025)),
        Formula("IHORC_FIT", ("households", 2050)),
        Formula("HH_BACKTEST", ("households", 2008)),
    ),
)
