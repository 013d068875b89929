"""The charts of the sizes workbook: the forecast's, and those after the paper's Figures 1 to 8."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from xlhh.arrays import ALL, Band, Floats, Ints
from xlhh.messages import msg, sentences
from xlhh.sheets.charts import BLACK, GREY, BarChart, Chart, Interval, LineChart, Series
from xlhh.sheets.figures import band
from xlhh.sheets.report import Gallery
from xlhh.sizes.options import MODEL_NAMES
from xlhh.sizes.report.frames import errors_by_horizon
from xlhh.sizes.report.overview import Overview
from xlhh.sizes.study import Study

LINES = 6
"""The most territories that one chart names."""
_GROUPS, _SHARE = 6, msg("Share of households")
_MEAN_SIZE, _PERSONS = msg("Mean household size"), msg("Persons per household")


def size_name(size: Band) -> str:
    """'1 person', '5 or more persons'."""
    if size.high is None:
        return msg("{size} or more persons", size=size.low)
    return msg("1 person") if size == Band(1, 1) else msg("{size} persons", size=str(size))


def shares_chart(view: Overview, at: int | list[int], title: str) -> LineChart:
    """Observed shares, and the forecast in its intervals: of a territory, or of several for Explore."""
    shown = _observed_on(view, at)
    observed, shares, lower, upper = (
        np.moveaxis(a[at][..., shown, :], -1, 0)
        for a in (view.observed, view.forecast, view.lower, view.upper)
    )
    series, bands = [], []
    for index, name in enumerate(map(size_name, view.sizes)):
        series += _line_and_markers(name, shares[index], observed[index], index)
        if not np.isnan(lower).all():
            bands += [band(view.level, lower[index], upper[index], index, legend=False)]
    return LineChart(title, msg("Year"), _SHARE, view.years[shown], series, bands, "0%")


def fan_chart(view: Overview, at: int) -> Chart:
    """One territory's shares, under its name."""
    about = {"territory": view.names[at], "level": view.level}
    title = msg("{territory}: households by size, with {level:.0%} intervals", **about)
    if np.isnan(view.lower[at]).all():
        title = msg("{territory}: households by size", **about)
    elif view.names[at] == ALL:
        title = msg("Households by size, with {level:.0%} intervals", **about)
    return shares_chart(view, at, title)


def mean_size_chart(view: Overview, at: list[int]) -> LineChart:
    """For Explore: persons per household."""
    shown = _observed_on(view, at)
    forecast, observed = (a[at][:, shown] @ view.members for a in (view.forecast, view.observed))
    series = _line_and_markers(msg("Mean size"), forecast, observed, 0)
    return LineChart(_MEAN_SIZE, msg("Year"), _PERSONS, view.years[shown], series, y_format="0.00")


def summary_charts(view: Overview) -> list[Chart]:
    """The two leading territories, and a few side by side."""
    rows = view.leading[:LINES]
    shown = _observed_on(view, rows)

    def compared(title: str, unit: str, weights: Floats, y_format: str) -> Chart:
        series = []
        for color, at in enumerate(rows):
            name = msg("Forecast") if view.names[at] == ALL else view.names[at]
            forecast, observed = (a[at, shown] @ weights for a in (view.forecast, view.observed))
            series += _line_and_markers(name, forecast, observed, color)
        return LineChart(title, msg("Year"), unit, view.years[shown], series, y_format=y_format)

    charts = [fan_chart(view, at) for at in rows[:2]]
    if len(rows) > 1:
        title = msg("Households of {size}", size=size_name(view.sizes[0]))
        title = msg("One-person households") if view.sizes[0] == Band(1, 1) else title
        charts.append(compared(title, _SHARE, np.eye(len(view.sizes))[0], "0%"))
    return [*charts, compared(_MEAN_SIZE, _PERSONS, view.members, "0.00")]


def _observed_on(view: Overview, at: int | list[int]) -> slice:
    """The years from the first that any of these territories has."""
    seen = ~np.isnan(view.observed[at][..., 0]).reshape(-1, len(view.years))
    return slice(int(seen.any(axis=0).argmax()), None)


def _line_and_markers(name: str, line: Floats, observed: Floats, color: int) -> list[Series]:
    past = Series(msg("{name}, observed", name=name), observed, color, "markers", legend=False)
    return [Series(name, line, color), past]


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


def forecast_gallery(view: Overview, chosen: Sequence[int]) -> Gallery:
    """A fan chart for each of these territories."""
    fans = [fan_chart(view, index) for index in chosen]
    note = _drawn(len(chosen), len(view.names) - view.together)
    return Gallery("Charts forecast", msg("Households by size: the recommended forecast"), fans, note)


def model_galleries(study: Study, chosen: Sequence[int]) -> list[Gallery]:
    """A sheet of charts for each of the paper's models, one for convergence and one for the back-test."""
    pages = [
        Gallery(
            f"Charts {MODEL_NAMES[model]}",
            msg("Households by size: {model}", model=MODEL_NAMES[model]),
            [fit_chart(study, index, model, "IHOR" if model == "IHORC" else None) for index in chosen],
            _drawn(len(chosen), len(study.history.territories)),
        )
        for model in study.curves
    ]
    note = msg(
        "Markers are observed. A grey band spans all territories. At most {count} groups are drawn.",
        count=_GROUPS,
    )
    title = msg("I-HOR-C: the way to the common limit")
    return [
        *pages,
        Gallery("Charts convergence", title, convergence_charts(study, chosen), note),
        Gallery("Charts back-test", msg("How each model did on your past years"), backtest_charts(study)),
    ]


def _drawn(shown: int, count: int) -> str:
    some = msg(
        "{shown} of {count:,} territories are drawn; chart_territories picks them.", shown=shown, count=count
    )
    return sentences(
        msg("Markers are observed; lines are fitted and projected."), some if shown < count else None
    )


def _territories(
    study: Study, fitted: Floats, observed: Floats, inside: Ints, chosen: Sequence[int]
) -> tuple[list[Series], list[Interval]]:
    """A line for each of a few territories; of many, the leading or extreme ones over a band of all."""
    named, extremes = inside.tolist(), []
    if len(inside) > LINES:
        values = np.where(np.isnan(fitted), observed, fitted)[inside]
        lowest, highest = np.fmin.reduce(values), np.fmax.reduce(values)
        extremes = [Interval(msg("All {count:,} territories", count=len(inside)), lowest, highest, GREY)]
        ranked = inside[np.argsort(np.nanmean(observed[inside], axis=1))].tolist()
        named = [index for index in chosen if index in inside]
        named = named[: 3 if len(named) > LINES else None] or [
            ranked[-1],
            ranked[len(ranked) // 2],
            ranked[0],
        ]
    series = []
    for color, index in enumerate(named):
        series += _line_and_markers(study.history.territories[index], fitted[index], observed[index], color)
    return series, extremes
