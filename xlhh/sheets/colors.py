"""One colour for one sex, scenario or territory throughout a workbook, and a name for every line."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from xlhh.sheets.charts import BLACK, GREY, PALETTE, BarChart, Chart, LineChart, Pyramid

MEN, WOMEN = 0, 1
_SEXES = {"male": MEN, "men": MEN, "female": WOMEN, "women": WOMEN}
_FURTHER = ("#332288", "#999933", "#882255", "#44AA99", "#661100", "#AA4499")
"""From Paul Tol's palettes, for when the first six are taken."""
_COLORS = (*PALETTE, *_FURTHER)
Drawn = TypeVar("Drawn", bound=Chart)


def hex_color(index: int) -> str:
    """The colour of this number."""
    return _COLORS[index % len(_COLORS)]


class Colors:
    """Within a chart, series of one colour are one thing, known by the first of their keys or names.

    Each thing keeps the colour of its first chart, unless another that it shares any chart with has it.
    Black and grey mark observations and backgrounds, and stay as they are.
    """

    def __init__(self, charts: Sequence[Chart]) -> None:
        drawn = [_things(chart) for chart in charts if not isinstance(chart, Pyramid)]
        self._given = dict(_SEXES)
        for asked, thing in (pair for things in drawn for pair in things.items()):
            if thing not in self._given:
                beside = (other for things in drawn if thing in things.values() for other in things.values())
                taken = {BLACK, GREY, *map(self._given.get, beside)}
                free = (color for color in (asked, *range(len(_COLORS))) if color not in taken)
                self._given[thing] = next(free, asked)

    def applied(self, chart: Drawn) -> Drawn:
        """The chart in the workbook's colours, without empty series, and with every colour in the legend."""
        if isinstance(chart, Pyramid):
            return chart
        assert isinstance(chart, LineChart | BarChart)
        colors = {asked: self._given.get(thing, asked) for asked, thing in _things(chart).items()}
        shown = [one for one in chart.series if np.isfinite(np.asarray(one.values, dtype=float)).any()]
        named, series = {one.color for one in shown if one.legend}, []
        for one in shown or chart.series:
            legend = one.legend or (one.color not in named and one.style != "markers")
            named.update([one.color] if legend else [])
            series.append(replace(one, color=colors.get(one.color, one.color), legend=legend))
        changes: dict[str, object] = {"series": series}
        if isinstance(chart, LineChart):
            changes["intervals"] = [replace(i, color=colors.get(i.color, i.color)) for i in chart.intervals]
        return replace(chart, **changes)  # type: ignore[arg-type]


def _things(chart: LineChart | BarChart) -> dict[int, str]:
    things: dict[int, str] = {}
    for one in sorted(chart.series, key=lambda one: (not one.key, not one.legend)):
        if one.color not in (BLACK, GREY):
            things.setdefault(one.color, str(one.key or one.name).casefold())
    return things
