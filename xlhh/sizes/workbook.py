"""The sizes template and its run."""

from __future__ import annotations

from xlhh.settings import Setting
from xlhh.sheets.choose import CHART_TERRITORIES, charted
from xlhh.sheets.kind import Formula, Inputs, InputSheet, Kind, header_only
from xlhh.sheets.report import Report, ResultTable
from xlhh.sizes import example, figures, results
from xlhh.sizes.counts import OPEN_SIZE, TOTALS_ARE, household_counts, totals_schema
from xlhh.sizes.functions import FIT_SETTINGS
from xlhh.sizes.history import HOUSEHOLDS, MODEL_NAMES
from xlhh.sizes.hypothesis import EPSILON, TERRITORY_ALIASES
from xlhh.sizes.study import DEFAULT_HORIZON, HELD_OUT, study

_CHARTED = 30


def run(inputs: Inputs) -> Report:
    """Fit, forecast, back-test and draw."""
    settings = inputs.settings
    totals = inputs.optional_table("totals", totals_schema(settings))
    done = study(
        inputs.table("households", HOUSEHOLDS),
        inputs.optional_records("territories", TERRITORY_ALIASES),
        settings,
    )
    chosen = charted(done.history.territories, settings["chart_territories"], _CHARTED)
    charts = [figures.mean_size_chart(done, chosen), *figures.convergence_charts(done, chosen)[:1]]
    charts += [figures.fit_chart(done, index, done.model) for index in chosen[: 4 - len(charts)]]
    tables = results.tables(done)
    if totals is not None:
        shares = done.curves[done.model].shares(done.years)
        counts = household_counts(shares, done.history.territories, done.years, done.sizes, totals, settings)
        title = f"Households by size: {MODEL_NAMES[done.model]}"
        tables.insert(0, ResultTable("Households", title, counts, "In the unit of the totals sheet."))
    return Report(
        "Household-size forecast",
        results.findings(done),
        [results.headline(done, chosen)],
        charts,
        figures.galleries(done, chosen),
        tables,
        results.checks(done),
        {"to_year": int(done.years[-1]), "last_fit_year": done.last_fit_year, "open_size": done.members[-1]},
    )


KIND = Kind(
    name="sizes",
    title="Households by size",
    purpose=(
        "Projects the shares of households with 1, 2, 3 and more members, for one territory or many, "
        "with the HOR and I-HOR models, and with I-HOR-C if you expect the territories to converge."
    ),
    inputs=(
        InputSheet(
            "households",
            "Households by year and size, and territory if several: counts, percent or fractions. "
            "Years may be missing, and series may differ in length. Each needs at least 3 years.",
            example.households,
            example.SOURCE,
        ),
        InputSheet(
            "territories",
            "For convergence: each territory's weight in the fit, a group that converges by itself, or both.",
            header_only("territory", "weight", "group"),
            required=False,
        ),
        InputSheet(
            "totals",
            "For numbers of households: total households by territory and year. If you have the population "
            "in private households instead, change the last header to population.",
            header_only("territory", "year", "households"),
            required=False,
        ),
    ),
    settings=(
        Setting(
            "to_year",
            "year",
            None,
            f"The last year to project. If blank, {DEFAULT_HORIZON} years after the data.",
        ),
        Setting(
            "convergence_year",
            "year",
            None,
            "The year in which the territories' shares meet. If blank, they do not.",
        ),
        EPSILON,
        Setting(
            "last_fit_year",
            "year",
            None,
            f"The back-test fits up to this year. If blank, {HELD_OUT} years before the first series to end.",
        ),
        *FIT_SETTINGS,
        OPEN_SIZE,
        TOTALS_ARE,
        CHART_TERRITORIES,
    ),
    run=run,
    example_settings={"convergence_year": 2050},
    formulas=(
        Formula("IHOR_FIT", ("households",)),
        Formula("IHOR_FORECAST", ("households", 2030)),
        Formula("IHORC_FIT", ("households", 2050)),
        Formula("HH_BACKTEST", ("households", 2008)),
    ),
)
