"""The charts of the sizes workbook: the forecast's, and those after the paper's Figures 1 to 8."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from xlhh.arrays import Band, Floats, Ints
from xlhh.messages import msg, sentences
from xlhh.sheets.charts import BLACK, GREY, BarChart, Chart, Interval, LineChart, Series
from xlhh.sheets.figures import band, fan
from xlhh.sheets.report import Gallery
from xlhh.sizes.options import MODEL_NAMES
from xlhh.sizes.report.frames import errors_by_horizon
from xlhh.sizes.study import Study

LINES = 6
"""The most territories that one chart names."""
_GROUPS, _SHARE = 6, msg("Share of households")


def size_name(size: Band) -> str:
    """'1 person', '5+ persons'."""
    return msg("1 person") if size == Band(1, 1) else msg("{size} persons", size=str(size))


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
        series += [
            Series(msg("{name}, observed", name=name), observed[:, index], index, "markers", legend=False)
        ]
        bands += [band(forecast.level, lower[:, index], upper[:, index], index, legend=False)]
    title = msg(
        "{territory}: forecast and {level:g}% intervals",
        territory=study.history.territories[territory],
        level=100 * forecast.level,
    )
    return fan(title, _SHARE, years[shown], series, bands, y_format="0%")


def backtest_charts(study: Study) -> list[Chart]:
    """Each model's mean error by years ahead."""
    if study.rolling is None:
        return []
    errors = 100 * errors_by_horizon(study.rolling).pivot(index="horizon", columns="model", values="mae")
    models = ("recommended", "IHOR", "HOR", "drift", "no_change")
    series = [
        Series(MODEL_NAMES[model], errors[model].to_numpy(), color) for color, model in enumerate(models)
    ]
    title = msg("Back-test: mean error of a share (lower is better)")
    return [
        BarChart(
            title,
            msg("Years ahead"),
            msg("Percentage points"),
            errors.index.tolist(),
            series,
            y_format="0.00",
        )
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
        series += [
            Series(msg("{name}, observed", name=name), observed[:, index], index, "markers", legend=False)
        ]
        if against:
            series += [
                Series(
                    msg("{name}, {detail}", name=name, detail=MODEL_NAMES[against]),
                    shares[against][:, index],
                    index,
                    "dashed",
                    False,
                )
            ]
    about = {"territory": study.history.territories[territory], "model": MODEL_NAMES[model]}
    title = msg("{territory}: {model}", **about)
    if against:
        title = msg("{territory}: {model} (solid) and {other} (dashed)", other=MODEL_NAMES[against], **about)
    return LineChart(title, msg("Year"), _SHARE, years, series, y_format="0%")


def mean_size_chart(study: Study, chosen: Sequence[int]) -> Chart:
    """Persons per household under the recommended forecast."""
    ahead = study.years >= study.forecast.history.last_year[:, None]
    fitted = np.where(ahead, study.forecast.shares @ study.members, np.nan)
    observed = study.history.at(study.years) @ study.members
    series, extremes = _territories(study, fitted, observed, np.arange(len(fitted)), chosen)
    title = msg("Mean household size")
    return LineChart(title, msg("Year"), msg("Persons per household"), study.years, series, extremes, "0.00")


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
            series, extremes = _territories(study, fitted[..., index], observed[..., index], inside, chosen)
            limit = np.full(len(years), result.fit.limit[group, index])
            series.append(Series(msg("Common limit"), limit, BLACK, "dashed"))
            title = msg("{size}: I-HOR-C, converging in {year}", size=size_name(size), year=result.year)
            if len(result.group_names) > 1:
                title = msg("{name}, {detail}", name=title, detail=name)
            charts.append(LineChart(title, msg("Year"), _SHARE, years, series, extremes, "0.0%"))
    return charts


def galleries(study: Study, chosen: Sequence[int]) -> list[Gallery]:
    """A sheet of fan charts, one of charts for each of the paper's models, and one for convergence."""
    count = len(study.history.territories)
    note = msg("Markers are observed; lines are fitted and projected.")
    if len(chosen) < count:
        note = sentences(
            note,
            msg(
                "{shown} of {count:,} territories are drawn; chart_territories picks them.",
                shown=len(chosen),
                count=count,
            ),
        )
    fans = [fan_chart(study, index) for index in chosen]
    pages = [Gallery("Charts forecast", msg("Households by size: the recommended forecast"), fans, note)]
    pages += [
        Gallery(
            f"Charts {MODEL_NAMES[model]}",
            msg("Households by size: {model}", model=MODEL_NAMES[model]),
            [fit_chart(study, index, model, "IHOR" if model == "IHORC" else None) for index in chosen],
            note,
        )
        for model in study.curves
    ]
    note = msg(
        "Markers are observed. A grey band spans all territories. At most {count} groups are drawn.",
        count=_GROUPS,
    )
    return [
        *pages,
        Gallery(
            "Charts convergence",
            msg("I-HOR-C: the way to the common limit"),
            convergence_charts(study, chosen),
            note,
        ),
    ]


def _territories(
    study: Study, fitted: Floats, observed: Floats, inside: Ints, chosen: Sequence[int]
) -> tuple[list[Series], list[Interval]]:
    """A line for each of a few territories; of many, the chosen or extreme ones over a band of all."""
    named, extremes = inside.tolist(), []
    if len(inside) > LINES:
        values = np.where(np.isnan(fitted), observed, fitted)[inside]
        lowest, highest = np.fmin.reduce(values), np.fmax.reduce(values)
        extremes = [Interval(msg("All {count:,} territories", count=len(inside)), lowest, highest, GREY)]
        ranked = inside[np.argsort(np.nanmean(observed[inside], axis=1))].tolist()
        named = [index for index in chosen if index in inside]
        if not 0 < len(named) <= LINES:
            named = [ranked[-1], ranked[len(ranked) // 2], ranked[0]]
    series = []
    for color, index in enumerate(named):
        name = study.history.territories[index]
        series += [Series(name, fitted[index], color)]
        series += [
            Series(msg("{name}, observed", name=name), observed[index], color, "markers", legend=False)
        ]
    return series, extremes
