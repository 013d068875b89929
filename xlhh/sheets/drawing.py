"""Native charts, whose numbers stand in cells on the sheet `Chart data`."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from xlhh.arrays import Floats
from xlhh.messages import msg
from xlhh.sheets.book import INK, Book
from xlhh.sheets.charts import BarChart, Chart, Labels, LineChart, Pyramid, Series
from xlhh.sheets.colors import MEN, WOMEN, Colors, hex_color
from xlhh.sheets.wording import label, term

DATA_SHEET = "Chart data"
WIDTH, HEIGHT = 540, 380
_FONT = {"size": 9, "color": INK, "bold": False}
_GRID = {"visible": True, "line": {"color": "#E3E3E3", "width": 0.5}}
_NONE = {"none": True}


class Easel:
    """Turns chart descriptions into the workbook's charts. Each one's numbers go below the last one's."""

    def __init__(self, book: Book, charts: Sequence[Chart]) -> None:
        """`charts` are all that the workbook will hold, so that their colours can be settled."""
        self._book, self._data, self._row = book, book.sheet(DATA_SHEET, landscape=True), 2
        self.colors = Colors(charts)
        book.heading(self._data, msg("The numbers behind the charts"))
        self._data.set_column(0, 60, 16)

    def hide_data(self) -> None:
        """Hide the sheet with the charts' numbers."""
        self._data.hide()

    def draw(self, spec: Chart) -> Any:
        """The chart, ready to insert in a sheet."""
        spec = self.colors.applied(spec)
        if isinstance(spec, LineChart):
            columns = [*band_layers(spec), *((series.name, series.values) for series in spec.series)]
            cells = self._store(spec.title, spec.x_title, spec.x, columns)
            return self._framed(spec, *self._lines(spec, cells, fixed=True))
        return self._framed(spec, *(self._bars(spec) if isinstance(spec, BarChart) else self._pyramid(spec)))

    def draw_cells(self, spec: LineChart, cells: list[Any]) -> Any:
        """A chart of cells that change, so that the spreadsheet has to choose its scale."""
        return self._framed(spec, *self._lines(spec, cells, fixed=False))

    def _framed(self, spec: Chart, chart: Any, legend: list[bool]) -> Any:
        chart.set_title({"name": _plain(spec.title), "name_font": _FONT | {"size": 11, "bold": True}})
        hidden = [index for index, shown in enumerate(legend) if not shown]
        needed = sum(legend) > (0 if isinstance(spec, LineChart) and len(legend) > 1 else 1)
        chart.set_legend({"position": "bottom", "font": _FONT, "delete_series": hidden} if needed else _NONE)
        chart.set_chartarea({"border": {"color": "#D9D9D9"}})
        chart.set_size({"width": WIDTH, "height": HEIGHT})
        return chart

    def _store(
        self, title: str, x_title: str, x: Labels, columns: Sequence[tuple[str, ArrayLike]]
    ) -> list[Any]:
        """Write a chart's numbers, and return each column's references."""
        book, sheet, top = self._book, self._data, self._row + 1
        book.put(sheet, top - 1, 0, title, book.style(bold=True))
        for column, (name, values) in enumerate([(x_title, x), *columns]):
            book.put(sheet, top, column, label(name), book.header)
            for row, value in enumerate(np.asarray(values, dtype=object), top + 1):
                book.put(sheet, row, column, label(value))
        self._row = top + len(x) + 2
        return references(sheet.name, top, 0, len(x), len(columns))

    def _lines(self, spec: LineChart, cells: list[Any], fixed: bool) -> tuple[Any, list[bool]]:
        layers = 2 * len(spec.intervals)
        evenly = bool(layers) or any(isinstance(x, str) for x in spec.x)
        chart = lines = self._book.chart("line") if evenly else self._book.chart("scatter", "straight")
        for series, reference in zip(spec.series, cells[layers:], strict=True):
            lines.add_series(reference | _stroke(series))
        legend = []
        if layers:
            chart = self._book.chart("area", "stacked")
            for index, interval in enumerate(spec.intervals):
                shade = {"color": hex_color(interval.color), "transparency": 78}
                chart.add_series(cells[2 * index] | {"fill": _NONE, "border": _NONE})
                chart.add_series(cells[2 * index + 1] | {"fill": shade, "border": _NONE})
                legend += [False, interval.legend]
            if spec.series:
                chart.combine(lines)
        drawn = [series.values for series in spec.series]
        drawn += [edge for interval in spec.intervals for edge in (interval.lower, interval.upper)]
        x_scale = _ticks(spec.x) if evenly else _scale([spec.x], whole=True)
        chart.set_x_axis(_axis(spec.x_title, "General") | x_scale | {"label_position": "low"})
        chart.set_y_axis(
            _axis(spec.y_title, spec.y_format, grid=True)
            | (_scale(drawn) if fixed else {})
            | {"label_position": "low"}
        )
        return chart, legend + [series.legend for series in spec.series]

    def _bars(self, spec: BarChart) -> tuple[Any, list[bool]]:
        columns = [(series.name, series.values) for series in spec.series]
        cells = self._store(spec.title, spec.x_title, [term(x) for x in spec.x], columns)
        chart = self._book.chart("bar" if spec.horizontal else "column", "stacked" if spec.stacked else None)
        for series, reference in zip(spec.series, cells, strict=True):
            chart.add_series(reference | {"fill": {"color": hex_color(series.color)}, "gap": 60})
        labels = _axis(spec.x_title, "General") | {"label_position": "low", "reverse": spec.horizontal}
        values = _axis(spec.y_title, spec.y_format, grid=True)
        if not any((np.asarray(series.values, dtype=float) < 0).any() for series in spec.series):
            values["min"] = 0
            tops = np.nansum([np.asarray(series.values, dtype=float) for series in spec.series], axis=0)
            if spec.stacked and "%" in spec.y_format and 0.9 < tops.max(initial=0) < 1.001:
                values["max"] = 1
        if spec.horizontal:
            labels["crossing"] = "max"
        chart.set_x_axis(values if spec.horizontal else labels)
        chart.set_y_axis(labels if spec.horizontal else values)
        return chart, [series.legend for series in spec.series]

    def _pyramid(self, spec: Pyramid) -> tuple[Any, list[bool]]:
        columns = [
            (msg("Men"), -np.asarray(spec.male, dtype=float)),
            (msg("Women"), np.asarray(spec.female, dtype=float)),
        ]
        looks: list[dict[str, Any]] = [
            {"fill": {"color": hex_color(sex), "transparency": 25}} for sex in (MEN, WOMEN)
        ]
        if spec.outline:
            name, male, female = spec.outline
            columns += [
                (msg("Men, {name}", name=name), -np.asarray(male, dtype=float)),
                (msg("Women, {name}", name=name), np.asarray(female, dtype=float)),
            ]
            looks += [{"fill": _NONE, "border": {"color": INK, "width": 0.75}}] * 2
        chart = self._book.chart("bar")
        cells = self._store(spec.title, msg("Age"), [str(age) for age in spec.ages], columns)
        for reference, look in zip(cells, looks, strict=True):
            chart.add_series(reference | look | {"gap": 8, "overlap": 100})
        reach = np.concatenate([np.abs(values) for _, values in columns])
        scale = _scale([reach, -reach])
        digits = "#,##0" if scale.get("major_unit", 1) >= 1 else "0.0##"
        chart.set_x_axis(_axis(spec.unit, f"{digits};{digits}", grid=True) | scale)
        chart.set_y_axis(_axis(msg("Age"), "General") | {"label_position": "low"})
        return chart, [True] * len(columns)


def references(sheet: str, top: int, left: int, height: int, count: int) -> list[Any]:
    """For each of `count` columns to the right of the one with x: its name in row `top`, and its values."""
    return [
        {
            "name": [sheet, top, column],
            "categories": [sheet, top + 1, left, top + height, left],
            "values": [sheet, top + 1, column, top + height, column],
        }
        for column in range(left + 1, left + count + 1)
    ]


def band_layers(spec: LineChart) -> list[tuple[str, Floats]]:
    """Each band as two stacked areas: a clear one up to its lower edge, and a shaded one of its width."""
    layers, top = [], np.zeros(len(spec.x))
    for interval in spec.intervals:
        lower = pd.Series(np.asarray(interval.lower, dtype=float))
        width = np.nan_to_num(np.asarray(interval.upper, dtype=float) - lower.to_numpy())
        # An area cannot have gaps, so the band runs on with no width.
        edge = (lower + width / 2).bfill().ffill().fillna(0).to_numpy() - width / 2
        layers += [(msg("below {interval}", interval=interval.name), edge - top), (interval.name, width)]
        top = edge + width
    return layers


def _stroke(series: Series) -> dict[str, Any]:
    color = hex_color(series.color)
    if series.style == "markers":
        marker = {"type": "circle", "size": 4, "fill": {"color": color}, "border": {"color": color}}
        return {"line": _NONE, "marker": marker}
    line = {"color": color, "width": 0.75 if series.style == "thin" else 1.75}
    return {
        "line": line | ({"dash_type": "dash"} if series.style == "dashed" else {}),
        "marker": {"type": "none"},
    }


def _axis(title: str, number_format: str, grid: bool = False) -> dict[str, Any]:
    return {
        "name": _plain(title),
        "name_font": _FONT,
        "num_font": _FONT,
        "num_format": number_format,
        "line": {"color": "#BFBFBF"},
        "major_gridlines": _GRID if grid else {"visible": False},
    }


def _ticks(x: Labels) -> dict[str, Any]:
    step = next((step for step in (1, 2, 5, 10, 20) if len(x) <= 12 * step), 50)
    return {"interval_unit": step, "interval_tick": step, "position_axis": "on_tick"}


def _scale(arrays: Sequence[ArrayLike], whole: bool = False) -> dict[str, float]:
    """Round limits that hug the values, with at most about eight steps between them."""
    values = np.concatenate([np.asarray(array, dtype=float) for array in arrays] or [np.empty(0)])
    values = values[np.isfinite(values)]
    if not values.size:
        return {}
    low, high = float(values.min()), float(values.max())
    span = max(high - low, 0.01 * max(abs(low), abs(high)) * (not whole)) or 1.0
    power = 10.0 ** math.floor(math.log10(span / 8))
    step = next(power * factor for factor in (1, 2, 5, 10) if span / (power * factor) <= 8)
    if whole and (values == values.round()).all():
        step = max(step, 1.0)
    first = math.floor(low / step + 1e-9)
    last = max(math.ceil(high / step - 1e-9), first + 1)
    return {"min": round(first * step, 12), "max": round(last * step, 12), "major_unit": round(step, 12)}


def _plain(text: str) -> str:
    """XlsxWriter takes a title that looks like Sheet!A1 for a reference; a zero-width space prevents that."""
    return term(text).replace("!", "!\u200b")
