"""The assumptions, the method and the headline figures on the first sheet of the sizes results."""

from __future__ import annotations

import numpy as np
import pandas as pd

from xlhh.arrays import Floats
from xlhh.messages import listing, msg, sentences
from xlhh.sheets.figures import HEADLINE_ROWS
from xlhh.sheets.report import DECIMAL, PERCENT, ResultTable
from xlhh.sizes.report.charts import size_name
from xlhh.sizes.report.explain import explanation
from xlhh.sizes.report.frames import errors_by_model
from xlhh.sizes.report.overview import Overview
from xlhh.sizes.report.publications import open_size
from xlhh.sizes.study import Study

_SHORTFALL = 0.15
"""Intervals that held this much less than their level in the back-test are called too narrow."""


def assumptions(study: Study, view: Overview) -> list[str]:
    """What drives the findings."""
    history = study.forecast.history
    trends = msg(
        "The forecast carries on the trends of {first}-{last}, which fade by {fading:.0%} a year.",
        first=history.first_year.min(),
        last=history.last_year.max(),
        fading=1 - study.forecast.blend.damping.mean(),
    )
    together = msg(
        "Taken together, the territories keep the weight of their households in {year}, and are assumed not "
        "to overlap.",
        year=history.last_year.max(),
    )
    said = [sentences(trends, _convergence(study)), _bounds(study), together if view.together else None]
    return [text for text in (*said, open_size(view)) if text]


def method(study: Study, brief: bool) -> list[str]:
    """How the forecast was made, and how it did on the user's past years. Brief results name no models."""
    made: str = msg(
        "The forecast starts from the latest figures, evens out their chance ups and downs, and follows a "
        "mix of past trends, which slow down over time."
    )
    if not brief:
        made = explanation(study.forecast, figures=study.rolling is None)
    return list(filter(None, [made, _backtest(study, brief)]))


def _convergence(study: Study) -> str | None:
    if (stated := study.forecast.hypothesis) is not None:
        assumed = msg(
            "It assumes that by {year} the territories' shares are equal; see Common limit.", year=stated.year
        )
        if stated.epsilon:
            assumed = msg(
                "It assumes that by {year} the territories' shares differ by at most {points:g}% of "
                "households; see Common limit.",
                year=stated.year,
                points=100 * stated.epsilon,
            )
        return sentences(assumed, msg("The setting forecast_converges turns that off."))
    if study.convergence and len(study.history.territories) > 1:
        return msg(
            "It does not assume convergence. I-HOR-C does, in {year}; the setting forecast_converges "
            "makes this forecast do so too.",
            year=study.convergence.year,
        )
    return None


def _bounds(study: Study) -> str | None:
    if not study.bounded:
        return None
    met = msg("It meets your bounds as it is.")
    if moved := study.history.names(study.forecast.bounded):
        met = msg("It is moved to meet your bounds in {territories}.", territories=listing(moved))
    also = msg(
        "Of the paper's models, they apply to {model}.", model="I-HOR-C" if study.convergence else "I-HOR"
    )
    return sentences(met, also if "IHOR" in study.curves else None)


def _backtest(study: Study, brief: bool) -> str | None:
    if (tested := study.rolling) is None:
        return None
    scores, origins = errors_by_model(tested).set_index("model"), tested.origins
    made = msg("Back-test: it was made again in {year}, from the data known then.", year=origins[0])
    if len(origins) > 1:
        made = msg(
            "Back-test: it was made again in each year from {first} to {last}, from the data known then.",
            first=origins[0],
            last=origins[-1],
        )
    miss, held = 100 * scores["mae"], scores["coverage"]["recommended"]
    missed = msg(
        "It missed the next years' shares by {own:.2f} percentage points on average, against {ihor:.2f} "
        "for I-HOR, {hor:.2f} for HOR, {drift:.2f} for straight drift and {unchanged:.2f} for no change.",
        own=miss["recommended"],
        ihor=miss["IHOR"],
        hor=miss["HOR"],
        drift=miss["drift"],
        unchanged=miss["no_change"],
    )
    if brief:
        missed = msg(
            "It missed the next years' shares by {own:.2f} percentage points on average. Assuming no change "
            "missed them by {unchanged:.2f}.",
            own=miss["recommended"],
            unchanged=miss["no_change"],
        )
    if study.forecast.breaks[:, study.history.years > origins[0]].mean(axis=0).max() >= 0.5:
        verdict = msg(
            "Its intervals held {held:.0%} of the outcomes, with a level break among them, which no "
            "forecast foresees.",
            held=held,
        )
    elif held < study.forecast.level - _SHORTFALL:
        verdict = msg("Its intervals held {held:.0%} of the outcomes, so take them as too narrow.", held=held)
    else:
        verdict = msg("Its intervals held {held:.0%} of the outcomes.", held=held)
    return sentences(made, missed, verdict)


def headline(view: Overview) -> ResultTable:
    """The smallest households and the mean size, last observed and at the horizon."""
    shown, size, year = view.leading[:HEADLINE_ROWS], size_name(view.sizes[0]), int(view.years[-1])
    one_year = not np.ptp(view.last_year)
    last = str(view.last_year[0]) if one_year and view.last_year[0] < year else msg("last observed")
    shares: dict[str, Floats] = {
        msg("{size}, {year}", size=size, year=last): view.now[:, 0],
        msg("{size}, {year}", size=size, year=year): view.then[:, 0],
        msg("lower end of {level:.0%} interval", level=view.level): view.lower[:, -1, 0],
        msg("upper end of {level:.0%} interval", level=view.level): view.upper[:, -1, 0],
    }
    means: dict[str, Floats] = {
        msg("mean size, {year}", year=last): view.now @ view.members,
        msg("mean size, {year}", year=year): view.then @ view.members,
    }
    labels = {"territory": pd.Series(view.names, dtype=object)} | (
        {} if one_year else {"last year": view.last_year}
    )
    columns = labels | shares | means
    # An index of objects, so that the headers stay messages.
    frame = pd.DataFrame(dict(enumerate(columns.values()))).set_axis(
        pd.Index(list(columns), dtype=object), axis=1
    )
    count, own = len(view.names) - view.together, len(shown) - view.together
    note = msg("{shown} of {count:,} territories; the other sheets hold all.", shown=own, count=count)
    formats = dict.fromkeys(shares, PERCENT) | dict.fromkeys(means, DECIMAL)
    return ResultTable(
        "Headlines",
        msg("Share of the smallest households, and mean size"),
        frame.iloc[shown],
        note if own < count else "",
        formats,
    )
