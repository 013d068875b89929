"""The charts of the sizes workbook: the forecast's, and those after the paper's Figures 1 to 8."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from xlhh.arrays import Band, Floats, Ints
from xlhh.sheets.charts import BLACK, GREY, BarChart, Chart, Interval, LineChart, Series
from xlhh.sheets.report import Gallery
from xlhh.sizes.inputs.households import MODEL_NAMES
from xlhh.sizes.study import Study

LINES = 6
"""The most territories that one chart names."""
_GROUPS, _SHARE = 6, "Share of households"


def size_name(size: Band) -> str:
    """'1 person', '5+ persons'."""
    return "1 person" if size == Band(1, 1) else f"{size} persons"


def fan_chart(study: Study, territory: int) -> Chart:
    """One territory's shares: observed as markers, and the forecast as lines within their intervals."""
    forecast, years = study.forecast, study.years
    shown = years >= study.history.first_year[territory]
    ahead = np.where(years >= forecast.history.last_year[territory], 1.0, np.nan)[shown, None]
    shares, lower, upper = (
        a[territory, shown] * ahead for a in (forecast.shares, forecast.lower, forecast.upper)
    )
    observed, series, bands = study.history.at(years[shown])[territory], [], []
    for index, size in enumerate(study.sizes):
        name = size_name(size)
        series += [Series(name, shares[:, index], index)]
        series += [Series(f"{name}, observed", observed[:, index], index, "markers", legend=False)]
        bands += [Interval(f"{name}, interval", lower[:, index], upper[:, index], index, legend=False)]
    title = f"{study.history.territories[territory]}: forecast and {100 * forecast.level:g}% intervals"
    return LineChart(title, "Year", _SHARE, years[shown], series, bands, "0%")


def backtest_charts(study: Study) -> list[Chart]:
    """Each model's mean error by years ahead."""
    if study.rolling is None:
        return []
    errors = 100 * study.rolling.by_horizon().pivot(index="horizon", columns="model", values="mae")
    models = ("recommended", "IHOR", "HOR", "drift", "no_change")
    series = [
        Series(MODEL_NAMES[model], errors[model].to_numpy(), color) for color, model in enumerate(models)
    ]
    title = "Back-test: mean error of a share (lower is better)"
    return [
        BarChart(title, "Years ahead", "Percentage points", errors.index.tolist(), series, y_format="0.00")
    ]


def fit_chart(study: Study, territory: int, model: str, against: str | None = None) -> Chart:
    """One territory's shares: observed as markers, a model as lines, and optionally another as dashes."""
    years = study.years[study.years >= study.history.first_year[territory]]
    observed = study.history.at(years)[territory]
    shares = {name: study.curves[name].only(territory).shares(years)[0] for name in (model, against) if name}
    series = []
    for index, size in enumerate(study.sizes):
        name = size_name(size)
        series += [Series(name, shares[model][:, index], index)]
        series += [Series(f"{name}, observed", observed[:, index], index, "markers", legend=False)]
        if against:
            series += [
                Series(f"{name}, {MODEL_NAMES[against]}", shares[against][:, index], index, "dashed", False)
            ]
    title = f"{study.history.territories[territory]}: {MODEL_NAMES[model]}"
    title += f" (solid) and {MODEL_NAMES[against]} (dashed)" if against else ""
    return LineChart(title, "Year", _SHARE, years, series, y_format="0%")


def mean_size_chart(study: Study, chosen: Sequence[int]) -> Chart:
    """Persons per household under the recommended forecast."""
    ahead = study.years >= study.forecast.history.last_year[:, None]
    fitted = np.where(ahead, study.forecast.shares @ study.members, np.nan)
    observed = study.history.at(study.years) @ study.members
    series, spread = _territories(study, fitted, observed, np.arange(len(fitted)), chosen)
    title = "Mean household size"
    return LineChart(title, "Year", "Persons per household", study.years, series, spread, "0.00")


def convergence_charts(study: Study, chosen: Sequence[int]) -> list[Chart]:
    """For each group and size, the territories on their way to the common limit."""
    if (result := study.convergence) is None:
        return []
    years = np.arange(study.years[0], result.year + 1)
    fitted, observed = result.fit.curves.shares(years), study.history.at(years)
    charts: list[Chart] = []
    for group, name in enumerate(result.group_names[:_GROUPS]):
        inside = np.flatnonzero(result.groups == group)
        for index, size in enumerate(study.sizes):
            series, spread = _territories(study, fitted[..., index], observed[..., index], inside, chosen)
            limit = np.full(len(years), result.fit.limit[group, index])
            series.append(Series("Common limit", limit, BLACK, "dashed"))
            title = f"{size_name(size)}: I-HOR-C, converging in {result.year}"
            title += f", {name}" if len(result.group_names) > 1 else ""
            charts.append(LineChart(title, "Year", _SHARE, years, series, spread, "0.0%"))
    return charts


def galleries(study: Study, chosen: Sequence[int]) -> list[Gallery]:
    """A sheet of fan charts, one of charts for each of the paper's models, and one for convergence."""
    count = len(study.history.territories)
    note = "Markers are observed; lines are fitted and projected."
    if len(chosen) < count:
        note += f" {len(chosen)} of {count:,} territories are drawn; chart_territories picks them."
    fans = [fan_chart(study, index) for index in chosen]
    pages = [Gallery("Charts forecast", "Households by size: the recommended forecast", fans, note)]
    pages += [
        Gallery(
            f"Charts {MODEL_NAMES[model]}",
            f"Households by size: {MODEL_NAMES[model]}",
            [fit_chart(study, index, model, "IHOR" if model == "IHORC" else None) for index in chosen],
            note,
        )
        for model in study.curves
    ]
    note = f"Markers are observed. A grey band spans all territories. At most {_GROUPS} groups are drawn."
    return [
        *pages,
        Gallery(
            "Charts convergence",
            "I-HOR-C: the way to the common limit",
            convergence_charts(study, chosen),
            note,
        ),
    ]


def _territories(
    study: Study, fitted: Floats, observed: Floats, inside: Ints, chosen: Sequence[int]
) -> tuple[list[Series], list[Interval]]:
    """A line for each of a few territories; of many, the chosen or extreme ones over a band of all."""
    named, spread = inside.tolist(), []
    if len(inside) > LINES:
        values = np.where(np.isnan(fitted), observed, fitted)[inside]
        lowest, highest = np.fmin.reduce(values), np.fmax.reduce(values)
        spread = [Interval(f"All {len(inside):,} territories", lowest, highest, GREY)]
        ranked = inside[np.argsort(np.nanmean(observed[inside], axis=1))].tolist()
        named = [index for index in chosen if index in inside]
        if not 0 < len(named) <= LINES:
            named = [ranked[-1], ranked[len(ranked) // 2], ranked[0]]
    series = []
    for color, index in enumerate(named):
        name = study.history.territories[index]
        series += [Series(name, fitted[index], color)]
        series += [Series(f"{name}, observed", observed[index], color, "markers", legend=False)]
    return series, spread
